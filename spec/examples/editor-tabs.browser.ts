import { eventually, hasFocus, STORE, tabOf, TO_DO, useBrowser } from '../support/board-page';

const openTab = useBrowser();

const titleOf = (tab) => tab.card('Done', 0).getByLabel('Title');

async function bothShow(tabs, column, titles) {
  for (const tab of tabs) await eventually(() => tab.titles(column), titles);
}

/** Keeps a tab from hearing of other tabs' edits until `hear` is called in it. */
function deafen() {
  let isDeaf = true;
  addEventListener('storage', (event) => isDeaf && event.stopImmediatePropagation());
  window.hear = (key) => {
    isDeaf = false;
    dispatchEvent(new StorageEvent('storage', { key }));
  };
}

test('both tabs show all the work, and each undoes its own, after a reload too', async () => {
  const one = await openTab();
  await one.rename('Done', 0, 'Mine');
  const opened = one.page.context().waitForEvent('page');
  await one.page.getByRole('link', { name: 'a second tab' }).click();
  const two = await tabOf(await opened);
  expect([await two.titles('Done'), await two.labels()]).toEqual([['Mine'], ['Start']]);
  await two.card('To do', 0).getByLabel('Delete').click();
  await bothShow([one, two], 'To do', TO_DO.slice(1));

  await one.reload();
  await two.reload();
  expect(await one.labels()).toEqual(['Start', 'Rename a card']);
  expect(await two.labels()).toEqual(['Start', 'Delete a card']);
  await one.press('Control+z');
  await bothShow([one, two], 'Done', ['Draw the logo']);
  await bothShow([one, two], 'To do', TO_DO.slice(1));
  await two.press('Control+z');
  await bothShow([one, two], 'To do', TO_DO);
});

test('a tab that is opened again has its steps, and what was done in between', async () => {
  const [one, two] = [await openTab(), await openTab()];
  await one.rename('Done', 0, 'Mine');
  await bothShow([two], 'Done', ['Mine']);
  await one.page.close();
  await two.card('Done', 0).getByLabel('Move').press('ArrowLeft');
  await eventually(
    () => two.page.evaluate(async () => (await navigator.locks.query()).held.length),
    1,
  );
  const again = await openTab();
  await again.press('Control+z');
  await bothShow([again, two], 'Doing', ['Draw the logo', 'Fix the sign-up form']);
});

test('a duplicated tab has steps of its own', async () => {
  const one = await openTab();
  await one.rename('Done', 0, 'Mine');
  const session = await one.page.evaluate(() => ({ ...sessionStorage }));
  const copy = await openTab({ session });
  expect(session).not.toEqual({});
  expect([await copy.titles('Done'), await copy.labels()]).toEqual([['Mine'], ['Start']]);
});

test('two people type in one title, keep their carets, and each undoes their own typing', async () => {
  const tabs = [await openTab(), await openTab()];
  const [one, two] = tabs;
  await titleOf(one).evaluate((field) => (field.focus(), field.setSelectionRange(9, 13)));
  await titleOf(two).press('Home');
  await two.type('Now: ');
  await bothShow(tabs, 'Done', ['Now: Draw the logo']);
  await one.type('map');
  await bothShow(tabs, 'Done', ['Now: Draw the map']);
  await two.type('re-');
  await bothShow(tabs, 'Done', ['Now: re-Draw the map']);
  await one.type('s');
  await bothShow(tabs, 'Done', ['Now: re-Draw the maps']);
  await one.press('Control+z');
  await bothShow(tabs, 'Done', ['Now: re-Draw the logo']);
  await two.press('Escape');
  await bothShow(tabs, 'Done', ['Draw the logo']);
});

test('typing at the same time loses no character and doubles none', async () => {
  const tabs = [await openTab(), await openTab()];
  const [first, second] = ['ABCDEFGHIJKLMNOPQRSTUVWXYZ', '0123456789+-*/=<>()[]{}!?#'];
  await titleOf(tabs[0]).press('Home');
  await titleOf(tabs[1]).press('End');
  await Promise.all([tabs[0].type(first), tabs[1].type(second)]);
  await bothShow(tabs, 'Done', [`${first}Draw the logo${second}`]);
});

test('edits that another tab has overwritten are merged in again', async () => {
  const tabs = [await openTab({ prepare: deafen }), await openTab({ prepare: deafen })];
  const [one, two] = tabs;
  await titleOf(one).press('End');
  await one.type(' today');
  await one.card('To do', 0).getByLabel('Delete').click();
  await two.card('Done', 0).getByLabel('Move').press('ArrowLeft');
  await eventually(async () => JSON.parse((await one.stored())[`${STORE}-shared`]).board.Done, []);
  for (const { page } of tabs) await page.evaluate((key) => window.hear(key), `${STORE}-shared`);
  await bothShow(tabs, 'Doing', ['Draw the logo today', 'Fix the sign-up form']);
  await bothShow(tabs, 'To do', TO_DO.slice(1));
});

test('undo passes over a step about a card that the other tab has deleted, and says so', async () => {
  const [one, two] = [await openTab(), await openTab()];
  await one.card('To do', 0).getByLabel('Delete').click();
  await one.rename('Done', 0, 'Mine');
  await bothShow([two], 'Done', ['Mine']);
  await two.card('Done', 0).getByLabel('Delete').click();
  await bothShow([one], 'Done', []);
  expect(await hasFocus(one.column('Done').getByRole('button'))).toBe(true);
  await one.button('Undo').click();
  expect([await one.titles('To do'), await one.titles('Done')]).toEqual([TO_DO, []]);
  expect(await one.notice()).toContain('a step was passed over');
});

test('Escape leaves a new card that the other tab has moved, and says so', async () => {
  const [one, two] = [await openTab(), await openTab()];
  await one.column('Done').getByRole('button', { name: 'Add a card' }).click();
  await two.card('Done', 1).getByLabel('Move').press('ArrowLeft');
  await bothShow([one], 'Done', ['Draw the logo']);
  await one.press('Escape');
  expect(await one.titles('Doing')).toContain('New card');
  expect(await one.notice()).toContain('their change stays');
});

test('without Web Locks, tabs still share the board, and steps outlast a reload', async () => {
  const withoutLocks = { prepare: () => void delete Navigator.prototype.locks };
  const [one, two] = [await openTab(withoutLocks), await openTab(withoutLocks)];
  await two.card('To do', 0).getByLabel('Delete').click();
  await bothShow([one], 'To do', TO_DO.slice(1));
  await one.rename('Done', 0, 'Mine');
  await bothShow([two], 'Done', ['Mine']);
  await one.reload();
  await one.press('Control+z');
  await bothShow([one, two], 'Done', ['Draw the logo']);
  await bothShow([one, two], 'To do', TO_DO.slice(1));
});
