import { eventually, middleOf, TO_DO, useBrowser } from '../support/board-page';

const openTab = useBrowser({
  viewport: { width: 390, height: 720 },
  hasTouch: true,
  isMobile: true,
});

let tab, cdp;
beforeEach(async () => {
  tab = await openTab();
  cdp = await tab.page.context().newCDPSession(tab.page);
});

const touch = (type, ...touchPoints) => cdp.send('Input.dispatchTouchEvent', { type, touchPoints });
const scrolled = (selector) => tab.page.locator(selector).evaluate(({ scrollTop }) => scrollTop);
const grip = (column, index) => tab.card(column, index).getByLabel('Move');

async function tap(point) {
  await touch('touchStart', point);
  await touch('touchEnd');
}

/** Puts a finger on a control and slides it to a point, without lifting it. */
async function slide(control, to) {
  const from = await middleOf(control);
  await touch('touchStart', from);
  for (const part of [0.25, 0.5, 0.75, 1]) {
    await touch('touchMove', {
      x: from.x + (to.x - from.x) * part,
      y: from.y + (to.y - from.y) * part,
    });
  }
}

test('a finger drags a card, as one step, and a cancelled touch puts it back', async () => {
  const target = await middleOf(tab.column('Doing').getByRole('heading'));
  await slide(grip('To do', 0), target);
  await eventually(() => tab.titles('To do'), TO_DO.slice(1));
  await touch('touchCancel');
  await eventually(() => tab.titles('To do'), TO_DO);
  expect(await tab.labels()).toEqual(['Start']);

  await slide(grip('To do', 0), target);
  await touch('touchEnd');
  await eventually(() => tab.page.locator('.ghost').count(), 0);
  expect(await tab.titles('Doing')).toContain(TO_DO[0]);
  expect(await tab.labels()).toEqual(['Start', `Move “${TO_DO[0]}”`]);
});

test('a card that is held at the edge scrolls the board to a column that was out of sight', async () => {
  const { y, height } = await tab.page.locator('#workspace').boundingBox();
  expect((await middleOf(tab.card('Done', 0))).y).toBeGreaterThan(y + height);
  await slide(grip('To do', 0), { x: 100, y: y + height - 20 });
  await eventually(async () => (await scrolled('#workspace')) > 100, true);
  await eventually(() => tab.titles('Done'), expect.arrayContaining([TO_DO[0]]));
  await touch('touchEnd');
});

test('a finger on the rest of a card scrolls the board', async () => {
  await slide(tab.card('To do', 2).getByLabel('Title'), { x: 200, y: 80 });
  await touch('touchEnd');
  await eventually(async () => (await scrolled('#workspace')) > 0, true);
  expect([await tab.titles('To do'), await tab.labels()]).toEqual([TO_DO, ['Start']]);
});

test('two taps on Redo redo two steps, and only the tree scrolls', async () => {
  for (const title of 'abcdef') {
    await tab.rename('To do', 0, title);
    await tab.press('Enter');
  }
  await tab.step('Start').getByRole('button').tap();
  for (let redos = 0; redos < 3; redos++) await tab.press('Control+y');
  const before = await scrolled('.scroller');
  const spot = await middleOf(tab.button('Redo'));
  await tap(spot);
  await tap(spot);
  await eventually(() => tab.titles('To do'), ['e', ...TO_DO.slice(1)]);
  expect(await middleOf(tab.button('Redo'))).toEqual(spot);
  expect([await scrolled('html'), await scrolled('#workspace')]).toEqual([0, 0]);
  expect(await scrolled('.scroller')).toBeGreaterThan(before);
  const row = await tab.page.locator('[aria-current=true]').boundingBox();
  expect(Math.round(row.y + row.height)).toBeLessThanOrEqual(720);
});

test('the grip and × are as large as a finger, and the page fits the screen', async () => {
  for (const label of ['Move', 'Delete']) {
    const { width, height } = await tab.card('To do', 0).getByLabel(label).boundingBox();
    expect(Math.min(width, height)).toBeGreaterThanOrEqual(44);
  }
  const size = await tab.page
    .locator('html')
    .evaluate((all) => [all.scrollWidth, all.scrollHeight]);
  expect(size).toEqual([390, 720]);
});
