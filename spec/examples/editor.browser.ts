import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { projectRoot } from '../support/child';

// Run by `npm run test:browser`. With SCREENSHOT=docs/images/editor.png it renews that picture.

function findChromium() {
  const candidates = process.env.PATH.split(delimiter).flatMap((folder) =>
    ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)),
  );
  const found = process.env.CHROMIUM ?? candidates.find((file) => existsSync(file));
  if (!found) throw new Error('Install Chromium, or set CHROMIUM to the path of its executable.');
  return found;
}

test('the editor keeps every branch, and its tree can be clicked', async () => {
  const args = ['--disable-gpu', '--disable-quic', '--disable-sync'];
  const browser = await chromium.launch({ executablePath: findChromium(), args });
  try {
    const page = await browser.newPage({ viewport: { width: 860, height: 340 } });
    const errors = [];
    page.on('pageerror', (error) => errors.push(error));
    await page.goto(pathToFileURL(join(projectRoot, 'examples/editor/index.html')).href);
    const text = page.getByLabel('Text');
    const button = (name) => page.getByRole('button', { name });

    expect(await button('Undo').isDisabled()).toBe(true);
    await text.pressSequentially('Buy milk and eggs');
    await button('Undo').click();
    await text.press('Control+z');
    expect(await text.inputValue()).toBe('Buy milk ');

    await text.pressSequentially('or <b>tea</b>');
    await button('eggs').click();
    expect(await text.inputValue()).toBe('Buy milk and eggs');

    await page.reload();
    expect(await page.locator('[aria-current=true]').textContent()).toBe('Type “eggs”');
    if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });
    await button('<b>tea</b>').click();
    expect(await text.inputValue()).toBe('Buy milk or <b>tea</b>');
    expect([await button('Redo').isDisabled(), errors]).toEqual([true, []]);
  } finally {
    await browser.close();
  }
});
