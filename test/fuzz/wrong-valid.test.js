import { seeded } from '../support/documents';
import { effort, IS_QUICK_RUN } from '../support/needs';
import { mutateBytes, mutateStructure } from './mutate';
import { SUBJECTS } from './subjects';

const COUNT = effort(800);

test.each(Object.keys(SUBJECTS))('%s: once changed, it is refused or yields exactly what was signed', async (name) => {
  const { xml, check } = await SUBJECTS[name]();
  expect(await check(Buffer.from(xml))).toBe(true);
  let accepted = 0;
  for (let seed = 0; seed < COUNT; seed++) {
    const bytes = (seed % 2 ? mutateBytes : mutateStructure)(xml, seeded(seed));
    accepted += await check(bytes).catch((cause) => {
      throw new Error(`Seed ${seed} made ${bytes}\n${cause.message}`, { cause });
    });
  }
  // Harmless changes must be among them, or the property says nothing of what is accepted. A quick run may have none.
  if (!IS_QUICK_RUN) expect(accepted).toBeGreaterThan(0);
  expect(accepted).toBeLessThan(COUNT / 2);
});
