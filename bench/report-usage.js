// Loaded into each measured process, to answer the benchmark's questions about it.
process.on('message', () => {
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  process.send({
    cpuMs: (userCPUTime + systemCPUTime) / 1000,
    peakMb: maxRSS / 1024,
    mb: process.memoryUsage.rss() / 2 ** 20,
  });
});
process.on('disconnect', () => process.exit());
process.channel.unref();
