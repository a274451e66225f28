// Run it with: npx backshift work worker.mjs
import { readFile } from 'node:fs/promises';
import { app, summaryOptions } from './jobs.mjs';

app.job('summary', {
  async perform({ region }) {
    const sales = JSON.parse(await readFile('sales.json', 'utf8'));
    const amounts = sales.filter((sale) => sale.region === region).map(({ amount }) => amount);
    return { region, total: amounts.reduce((sum, amount) => sum + amount, 0) };
  },
  ...summaryOptions,
});

export { app };
