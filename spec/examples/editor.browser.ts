import { History, serialize } from 'immutable-scopes';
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

let browser, page, errors;
beforeAll(async () => {
  const args = ['--disable-gpu', '--disable-quic', '--disable-sync'];
  browser = await chromium.launch({ executablePath: findChromium(), args });
});
afterAll(() => browser?.close());
beforeEach(async () => {
  page = await browser.newPage({ viewport: { width: 1210, height: 530 }, deviceScaleFactor: 1.5 });
  errors = [];
  page.on('pageerror', (error) => errors.push(error));
  await page.goto(pathToFileURL(join(projectRoot, 'examples/editor/index.html')).href);
});
afterEach(() => expect(errors).toEqual([]));

const column = (name) => page.getByRole('region', { name });
const card = (name, index) => column(name).getByRole('listitem').nth(index);
const titles = (name) =>
  column(name)
    .getByLabel('Title')
    .evaluateAll((all) => all.map(({ value }) => value));
const step = (hasText) => page.locator('#steps li', { hasText }).first();
const letGuestEdit = () => page.getByRole('button', { name: 'Let the guest edit' }).click();

async function rename(name, index, title) {
  await card(name, index).getByLabel('Title').selectText();
  await page.keyboard.type(title);
}

test("the guest's edits survive undo, and every branch is there after a reload", async () => {
  await rename('To do', 1, 'Record a short demo');
  await card('Doing', 0).getByLabel('Move').dragTo(column('Done'));
  await card('To do', 2).getByLabel('Delete').click();
  await column('Doing').getByRole('button', { name: 'Add a card' }).click();
  expect(await titles('Done')).toEqual(['Draw the logo', 'Fix the sign-up form']);
  for (let edits = 0; edits < 4; edits++) await letGuestEdit();

  await page.keyboard.press('Control+z');
  await page.keyboard.press('Control+z');
  expect([await titles('To do'), await titles('Doing')]).toEqual([
    ['Write the release notes', 'Record a short demo', 'Choose a launch date', 'Ask for a quote'],
    ['Translate the home page'],
  ]);
  await card('To do', 0).getByLabel('Move').press('ArrowRight');
  await rename('To do', 1, 'Launch on a Tuesday');
  await step('Move “Fix').getByRole('button', { name: 'Revert' }).click();
  await page.keyboard.press('Control+z');
  await letGuestEdit();
  expect(await step('Rename').locator('small').textContent()).toBe(
    'title: Record a demo → Record a short demo',
  );
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });

  await page.reload();
  await page.keyboard.press('Control+Shift+z');
  expect([await titles('Doing'), await titles('Done')]).toEqual([
    ['Fix the sign-up form', 'Write the release notes', 'Translate the home page'],
    ['Draw the logo'],
  ]);
  await step('Start').getByRole('button').first().click();
  expect(await titles('To do')).toEqual([
    'Write the release notes',
    'Record a demo',
    'Choose a launch date',
    'Ask for a quote',
  ]);
  expect(await page.locator('#board .votes:not(:empty)').count()).toBe(3);
  await step('Add a card').getByRole('button').first().click();
  expect(await titles('Doing')).toEqual(['New card', 'Translate the home page']);
  expect(await page.locator('#graph circle').count()).toBe(8);
});

test('cards are reordered by key, and a revert that collides says so', async () => {
  await card('To do', 0).getByLabel('Move').press('ArrowDown');
  await page.keyboard.press('ArrowDown');
  await page.keyboard.press('ArrowDown');
  expect((await titles('To do')).at(-1)).toBe('Write the release notes');
  await rename('Done', 0, '<b>x</b>');
  await card('Done', 0).getByLabel('Delete').click();
  await step('<b>x</b>').getByRole('button', { name: 'Revert' }).click();
  expect(await page.getByRole('status').textContent()).toContain('cannot be reverted');
  await page.keyboard.press('Control+z');
  await page.keyboard.press('Control+y');
  expect(await titles('Done')).toEqual([]);
});

test('undo takes a card back to its column, with the vote that it has got since', async () => {
  await card('Doing', 0).getByLabel('Move').press('ArrowLeft');
  for (let edits = 0; edits < 2; edits++) await letGuestEdit();
  await page.keyboard.press('Control+z');
  expect(await titles('Doing')).toEqual(['Fix the sign-up form', 'Translate the home page']);
  expect(await card('Doing', 0).locator('.votes').textContent()).toBe('▲ 1');
});

test('a board that was saved as one list opens', async () => {
  const cards = [{ id: 'a', title: 'Old', column: 'Done', votes: 0, byGuest: false }];
  const text = serialize(History.of(cards));
  await page.evaluate((saved) => localStorage.setItem('immutable-scopes-board', saved), text);
  await page.reload();
  expect([await titles('To do'), await titles('Done')]).toEqual([[], ['Old']]);
});

test('an edit is saved as a piece, unless another tab has saved in between', async () => {
  const stored = () => page.evaluate(() => ({ ...localStorage }));
  const before = await stored();
  await letGuestEdit();
  expect(await stored()).toEqual({ ...before, 'immutable-scopes-board+1': expect.any(String) });

  await page.evaluate(() => localStorage.setItem('immutable-scopes-board-writer', 'another'));
  await rename('Done', 0, 'Kept');
  expect((await stored())['immutable-scopes-board']).not.toBe(before['immutable-scopes-board']);
  await page.reload();
  expect(await titles('Done')).toContain('Kept');
});

test('a damaged save is reported and kept', async () => {
  await page.evaluate(() => localStorage.setItem('immutable-scopes-board', '{'));
  await page.reload();
  expect(await page.getByRole('status').textContent()).toContain('cannot be loaded');
  expect(await page.evaluate(() => localStorage.getItem('immutable-scopes-board-damaged'))).toBe(
    '{',
  );
});
