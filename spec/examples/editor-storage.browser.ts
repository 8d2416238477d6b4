import { History, serialize } from 'immutable-scopes';
import { STORE, TO_DO, useBrowser } from '../support/board-page';

const openTab = useBrowser();

const old = { id: 'a', title: 'Old', votes: 0, byGuest: false };
const boardWith = (...Done) => ({ 'To do': [], Doing: [], Done });
const isWarning = ({ page }) => page.getByRole('alert').getByText('not being saved').isVisible();

/** Takes all the room that is left, to the last character. */
const fillStorage = ({ page }) =>
  page.evaluate(() => {
    for (let size = 2 ** 23, filler = ''; size >= 1; size /= 2) {
      try {
        localStorage.setItem('filler', filler + 'x'.repeat(size));
        filler = localStorage.getItem('filler');
      } catch {
        // It does not fit, but half of it may.
      }
    }
  });

test('a board that was saved as one list opens, in a second tab too', async () => {
  const text = serialize(History.of([{ ...old, column: 'Done' }]));
  const tab = await openTab({ local: { [STORE]: text } });
  expect([await tab.titles('To do'), await tab.titles('Done')]).toEqual([[], ['Old']]);
  expect((await tab.stored())[`${STORE}-1.1.0`]).toBe(text);
  expect(await (await openTab()).titles('Done')).toEqual(['Old']);
});

test('a history from before tabs shared the board opens with its steps', async () => {
  const history = History.of(boardWith(), { groupWithin: 1000 });
  const text = serialize(history.push(boardWith(old), { label: 'Add a card', meta: '+ Old' }));
  const tab = await openTab({ local: { [STORE]: text } });
  expect(await tab.step('Add a card').locator('small').textContent()).toBe('+ Old');
  await tab.press('Control+z');
  expect(await tab.titles('Done')).toEqual([]);
});

test('an edit is saved as a piece, unless another tab has replaced the log', async () => {
  const tab = await openTab();
  const before = await tab.stored();
  await tab.letGuestEdit();
  const text = expect.any(String);
  expect(await tab.stored()).toEqual({
    ...before,
    [`${STORE}+1`]: text,
    [`${STORE}-shared`]: text,
  });

  await tab.page.evaluate((key) => localStorage.setItem(key, 'another'), `${STORE}-writer`);
  await tab.rename('Done', 0, 'Kept');
  expect((await tab.stored())[STORE]).not.toBe(before[STORE]);
  await tab.reload();
  expect(await tab.titles('Done')).toContain('Kept');
});

test.each([
  ['a damaged save', STORE, '{'],
  ['a value that is no history', STORE, serialize({ present: boardWith(old) })],
  ['a history of numbers', STORE, serialize(History.of([1, 2]))],
  ['a history with a bad card', STORE, serialize(History.of(boardWith(null)).push(boardWith(old)))],
  ['a shared board that is none', `${STORE}-shared`, '{"board":7}'],
])('%s is reported once and kept, and the board works', async (_, key, text) => {
  const tab = await openTab({ local: { [key]: text, [`${key}-damaged`]: 'an earlier one' } });
  expect(await tab.notice()).toContain('cannot be loaded');
  await tab.rename('Done', 0, 'New');
  await tab.reload();
  expect([await tab.titles('Done'), await tab.notice()]).toEqual([['New'], '']);
  expect(await tab.stored()).toMatchObject({
    [`${key}-damaged`]: 'an earlier one',
    [`${key}-damaged-2`]: text,
  });
});

test('a damaged save is not overwritten while there is no room for its copy', async () => {
  const tab = await openTab();
  const text = '{'.repeat(10_000);
  await tab.page.evaluate((item) => localStorage.setItem(...item), [STORE, text]);
  await fillStorage(tab);
  await tab.reload();
  await tab.rename('Done', 0, 'New');
  expect([(await tab.stored())[STORE], await isWarning(tab)]).toEqual([text, true]);
});

test('with full storage the board works and says so, and saves all once there is room', async () => {
  const tab = await openTab();
  expect(await isWarning(tab)).toBe(false);
  await fillStorage(tab);
  await tab.rename('Done', 0, 'Late');
  expect([await tab.titles('Done'), await isWarning(tab)]).toEqual([['Late'], true]);

  await tab.page.evaluate(() => localStorage.removeItem('filler'));
  await tab.card('To do', 0).getByLabel('Delete').click();
  expect(await isWarning(tab)).toBe(false);
  await tab.reload();
  expect([await tab.titles('To do'), await tab.titles('Done')]).toEqual([TO_DO.slice(1), ['Late']]);
  expect(await tab.labels()).toEqual(['Start', 'Rename a card', 'Delete a card']);
});

test('with blocked storage the board works, and says that it is not being saved', async () => {
  const prepare = () => {
    const get = () => {
      throw new DOMException('Access is denied for this document.', 'SecurityError');
    };
    Object.defineProperties(window, { localStorage: { get }, sessionStorage: { get } });
  };
  const tab = await openTab({ prepare });
  expect([await tab.titles('To do'), await isWarning(tab)]).toEqual([TO_DO, true]);
  await tab.rename('Done', 0, 'New');
  await tab.press('Control+z');
  expect(await tab.titles('Done')).toEqual(['Draw the logo']);
  await tab.press('Control+y');
  expect(await tab.titles('Done')).toEqual(['New']);
});
