import { timestampClient } from '../../lib/cli/timestamp-client';

afterEach(() => jest.restoreAllMocks());

test('says why no address of a host could be reached', async () => {
  const cause = new AggregateError([new Error('connect ECONNREFUSED ::1:80'), new Error('connect ECONNREFUSED')]);
  jest.spyOn(globalThis, 'fetch').mockRejectedValue(new TypeError('fetch failed', { cause }));
  await expect(timestampClient('http://localhost/', 1)(Uint8Array.of(), {})).rejects.toThrow(
    'the request to localhost failed: connect ECONNREFUSED ::1:80',
  );
});
