// Prints the process's peak resident memory, in KiB, as it ends. On Linux, maxRSS would start from that of the parent.
const { existsSync, readFileSync } = require('node:fs');

const STATUS = '/proc/self/status';
process.on('exit', () => {
  console.error(
    existsSync(STATUS)
      ? /VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, 'utf8'))[1]
      : String(process.resourceUsage().maxRSS),
  );
});
