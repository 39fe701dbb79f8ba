// Preloaded with `node --import`: prints the peak resident set size of the process when it exits.
process.on('exit', () => console.error(`peak memory ${process.resourceUsage().maxRSS} kB`));
