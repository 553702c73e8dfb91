// Connects the page's controls. Every change of input withdraws the verdict at once, and starts a new check.

import { reasonOf, wordingOf, XmlSealError } from '../errors';
import { check, type Given } from './check';
import { byId, type Content, make, nodesOf } from './dom';
import { detailsOf, remarksOn, verdictCard } from './report';
import { SAMPLES } from './samples';
import { headlineOf, inOwnWords } from './wording';

/** In milliseconds, so that typing does not start a search at each key. */
const PAUSE = 200;
const WELCOME = {
  tone: 'neutral',
  title: 'Paste a signed document, or try a sample',
  text: 'It can be a SAML login, a SOAP message, an invoice or any other signed XML.',
} as const;

/** A text area that also takes a file. The file's bytes are used as they are, since a text area changes line ends. */
class Input {
  readonly area: HTMLTextAreaElement;
  private readonly chooser: HTMLInputElement;
  private readonly hint: string;
  private file?: File;

  constructor(id: string) {
    this.area = byId(id);
    this.chooser = byId(`${id}-file`);
    this.hint = this.area.placeholder;
    this.area.addEventListener('input', () => this.forgetFile());
    this.chooser.addEventListener('input', () => this.take(this.chooser.files));
  }

  private forgetFile(): void {
    this.file = undefined;
    this.chooser.value = '';
    this.area.placeholder = this.hint;
  }

  set(text = ''): void {
    this.forgetFile();
    this.area.value = text;
  }

  take(files: FileList | null): void {
    this.file = files?.[0];
    if (this.chooser.files !== files) this.chooser.files = files;
    this.area.value = '';
    this.area.placeholder = this.file ? `Using ${this.file.name}. Paste here to replace it.` : this.hint;
  }

  async read(): Promise<Given | undefined> {
    if (this.file) return new Uint8Array(await this.file.arrayBuffer());
    // Nothing may come before an XML declaration, but in base64 a space at the end may stand for a "+".
    return this.area.value.trimStart() || undefined;
  }
}

const inputs = {
  document: new Input('document'),
  key: new Input('key'),
  original: new Input('original'),
  privateKey: new Input('private-key'),
};
const form = byId<HTMLFormElement>('inputs');
let running = new AbortController();

function show(verdict: Content, details?: Content): void {
  byId('verdict').replaceChildren(...nodesOf(verdict));
  byId('details').replaceChildren(...nodesOf(details));
}

/** Abandons whatever is running, and shows what `work` gives unless that is abandoned in its turn. */
async function start(work: (signal: AbortSignal) => Promise<readonly [Content, Content?]>): Promise<void> {
  running.abort();
  const { signal } = (running = new AbortController());
  show(make('p', 'card note', 'Checking…'));
  await new Promise((resolve) => setTimeout(resolve, PAUSE));
  if (signal.aborted) return;
  const [verdict, details] = await work(signal).catch((error: unknown) => {
    const text = error instanceof XmlSealError ? inOwnWords(wordingOf(error)) : `${reasonOf(error)}.`;
    return [verdictCard({ tone: 'bad', title: 'It could not be checked', text }), undefined];
  });
  if (!signal.aborted) show(verdict, details);
}

async function checkInputs(signal: AbortSignal): Promise<readonly [Content, Content?]> {
  const [document, key, original, privateKey] = await Promise.all(Object.values(inputs).map((input) => input.read()));
  if (document === undefined) return [verdictCard(WELCOME)];
  const [allowLegacy, acceptsDotnet] = ['legacy', 'dotnet'].map((id) => byId<HTMLInputElement>(id).checked);
  const checked = await check({ document, key, original, privateKey, allowLegacy, acceptsDotnet }, signal);
  const now = new Date();
  const headline = headlineOf(checked, now);
  return [verdictCard(headline, remarksOn(checked)), detailsOf(checked, headline.causes, now)];
}

for (const [label, makeSample] of Object.entries(SAMPLES)) {
  const button = make('button', '', label);
  button.type = 'button';
  const trySample = async (signal: AbortSignal): Promise<readonly [Content, Content?]> => {
    const sample: Partial<Record<string, string>> = { ...(await makeSample()) };
    signal.throwIfAborted();
    for (const [name, input] of Object.entries(inputs)) input.set(sample[name]);
    byId<HTMLDetailsElement>('more').open = sample.original !== undefined;
    return checkInputs(signal);
  };
  // On a narrow screen the verdict is far below the buttons.
  const reveal = (): void => byId('verdict').scrollIntoView({ block: 'nearest' });
  button.addEventListener('click', () => void start(trySample).then(reveal));
  byId('samples').append(button);
}

form.addEventListener('input', () => void start(checkInputs));
form.addEventListener('submit', (event) => event.preventDefault());
form.addEventListener('reset', () => {
  for (const input of Object.values(inputs)) input.set();
  void start(checkInputs);
});

// A file that is dropped beside the inputs is the document. Left to itself, the browser would open it in the page's place.
addEventListener('dragover', (event) => {
  if (event.dataTransfer?.types.includes('Files')) event.preventDefault();
});
addEventListener('drop', (event) => {
  const files = event.dataTransfer?.files;
  if (!files?.length) return;
  event.preventDefault();
  const target = Object.values(inputs).find(({ area }) => area.parentElement?.contains(event.target as Node));
  (target ?? inputs.document).take(files);
  void start(checkInputs);
});

show(verdictCard(WELCOME));
