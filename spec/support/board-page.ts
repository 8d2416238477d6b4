import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { projectRoot } from './child';

// Drives the page of examples/editor in Chromium, for the tests of `npm run test:browser`.

export const STORE = 'immutable-scopes-board';
export const TO_DO = ['Write the release notes', 'Record a demo', 'Choose a launch date'];

const urlOf = (file) => pathToFileURL(join(projectRoot, 'examples/editor', file)).href;

function findChromium() {
  const candidates = process.env.PATH.split(delimiter).flatMap((folder) =>
    ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)),
  );
  const found = process.env.CHROMIUM ?? candidates.find((file) => existsSync(file));
  if (!found) throw new Error('Install Chromium, or set CHROMIUM to the path of its executable.');
  return found;
}

/**
 * Gives each test a new browser profile, and fails it if a page throws. The result opens a tab in
 * that profile. `prepare` runs in the tab before the page's own script does, and `local` and
 * `session` are items that the page finds in those storages.
 */
export function useBrowser(options = { viewport: { width: 1210, height: 530 } }) {
  let browser, context, errors;
  beforeAll(async () => {
    const args = ['--disable-gpu', '--disable-quic', '--disable-sync'];
    browser = await chromium.launch({ executablePath: findChromium(), args });
  });
  afterAll(() => browser?.close());
  beforeEach(async () => {
    context = await browser.newContext(options);
    context.setDefaultTimeout(10_000);
    errors = [];
    context.on('weberror', (event) => errors.push(event.error()));
  });
  afterEach(async () => {
    await context.close();
    expect(errors).toEqual([]);
  });

  return async function openTab({ prepare, local, session } = {}) {
    const page = await context.newPage();
    if (prepare) await page.addInitScript(prepare);
    if (local || session) {
      // On file://, Chromium at times loses what is stored if an init script has touched storage.
      await page.goto(urlOf('style.css'));
      await page.evaluate((items) => void Object.assign(localStorage, items), local);
      await page.evaluate((items) => void Object.assign(sessionStorage, items), session);
    }
    await page.goto(urlOf('index.html'));
    return tabOf(page);
  };
}

/** What a person can see and do in a tab, once its board is shown. */
export async function tabOf(page) {
  const shown = () => page.locator('#steps li').first().waitFor();
  const column = (name) => page.getByRole('region', { name });
  const card = (name, index) => column(name).getByRole('listitem').nth(index);
  await shown();
  return {
    page,
    column,
    card,
    button: (name) => page.getByRole('button', { name }),
    step: (hasText) => page.locator('#steps li', { hasText }).first(),
    labels: () => page.locator('#steps strong').allTextContents(),
    notice: () => page.getByRole('status').textContent(),
    stored: () => page.evaluate(() => ({ ...localStorage })),
    press: (key) => page.keyboard.press(key),
    type: (text) => page.keyboard.type(text),
    letGuestEdit: () => page.getByRole('button', { name: 'Let the guest edit' }).click(),
    titles: (name) =>
      column(name)
        .getByLabel('Title')
        .evaluateAll((all) => all.map(({ value }) => value)),
    async rename(name, index, title) {
      await card(name, index).getByLabel('Title').selectText();
      await page.keyboard.type(title);
    },
    async reload() {
      await page.reload();
      await shown();
    },
  };
}

export const hasFocus = (locator) => locator.evaluate((one) => one === document.activeElement);

export async function middleOf(locator) {
  const { x, y, width, height } = await locator.boundingBox();
  return { x: x + width / 2, y: y + height / 2 };
}

/** Waits until `read` gives `expected`, as for a change that has to come from another tab. */
export async function eventually(read, expected) {
  for (const deadline = Date.now() + 10_000; ; await delay(20)) {
    try {
      return expect(await read()).toEqual(expected);
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}
