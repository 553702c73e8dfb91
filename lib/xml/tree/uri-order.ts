import { compareCodePoints } from '../chars';

interface Ranked {
  readonly uri: string;
  rank: number;
}

/** Orders long URIs by numbers. A URI is declared once, and a document can then have it compared at every element. */
export class UriOrder {
  private readonly sorted: Ranked[] = [];
  private readonly byBinding = new Map<number, Ranked>();

  /** The entry's `rank` may change when another is added. */
  of(binding: number, uri: string): Ranked {
    let entry = this.byBinding.get(binding);
    if (!entry) this.byBinding.set(binding, (entry = this.insert(uri)));
    return entry;
  }

  private insert(uri: string): Ranked {
    const { sorted } = this;
    let low = 0;
    for (let high = sorted.length; low < high;) {
      const middle = (low + high) >> 1;
      const order = compareCodePoints(sorted[middle].uri, uri);
      if (order === 0) return sorted[middle];
      if (order < 0) low = middle + 1;
      else high = middle;
    }
    const before = low > 0 ? sorted[low - 1].rank : (sorted[0]?.rank ?? 0) - 2;
    const after = sorted[low]?.rank ?? before + 2;
    const entry = { uri, rank: (before + after) / 2 };
    sorted.splice(low, 0, entry);
    if (entry.rank === before || entry.rank === after) sorted.forEach((other, index) => (other.rank = index));
    return entry;
  }
}
