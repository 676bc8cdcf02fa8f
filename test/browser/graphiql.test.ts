import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { checkout, procql } from '../support/cli.js';

function findChromium() {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, 'chromium'));
  const path = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!path) throw new Error('Install Chromium, or set CHROMIUM to its path.');
  return path;
}

test('GraphiQL opens offline on the examples, and runs a query and a mutation', async () => {
  const url = await procql('demo', checkout).url();
  const browser = await chromium.launch({ executablePath: findChromium() });
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1200, height: 620 } });
  const fetchedElsewhere = [];
  await page.route(
    ({ origin }) => origin !== new URL(url).origin,
    (route) => {
      fetchedElsewhere.push(route.request().url());
      return route.abort();
    },
  );
  await page.goto(url);

  async function run(tab, expected) {
    await page.locator('.graphiql-query-editor', { hasText: tab }).waitFor();
    await page.locator('.graphiql-execute-button').click();
    await expect
      .poll(() => page.locator('.graphiql-response').innerText(), { timeout: 20_000 })
      .toContain(expected);
  }
  await run('CustomerWithOrders', '"427.6400"');
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });
  await page.getByRole('tab', { name: 'PlaceOrder' }).click();
  // GraphiQL keeps the last tab's operation name for a moment, until it puts the new query in the address.
  await page.waitForURL(/PlaceOrder/);
  await run('PlaceOrder', '"39.9800"');
  expect(fetchedElsewhere).toEqual([]);
});
