// Serves a module's exports to the parent. Plain JavaScript, so that no loader shows in what is measured.
const [url] = process.argv.slice(2);
const exported = await import(url);

process.on('message', async ({ id, method, args }) => {
  try {
    process.send({ id, result: await exported[method](...args) });
  } catch (error) {
    process.send({ id, error: String(error?.stack ?? error) });
  }
});
process.on('disconnect', () => process.exit());
process.send({ id: 0 });
