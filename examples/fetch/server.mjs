// GET /north answers at once with the last summary. Only the very first request waits for a worker.
import { createServer } from 'node:http';
import { app, summaryOptions } from './jobs.mjs';

const summary = app.job('summary', summaryOptions);

const server = createServer(async (request, response) => {
  response.setHeader('content-type', 'application/json');
  try {
    const { data, stale } = await summary.fetch({ region: request.url.slice(1) });
    response.end(JSON.stringify({ ...data, stale }));
  } catch (error) {
    response.writeHead(503).end(JSON.stringify({ error: error.code }));
  }
});

server.listen(Number(process.env.PORT ?? 3000), '127.0.0.1', () => {
  console.log(`Listening on http://127.0.0.1:${server.address().port}`);
});
