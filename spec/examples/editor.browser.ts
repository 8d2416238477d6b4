import { eventually, hasFocus, middleOf, TO_DO, useBrowser } from '../support/board-page';

// Run by `npm run test:browser`. With SCREENSHOT=docs/images/editor.png it renews that picture.

const openTab = useBrowser({
  viewport: { width: 1210, height: 530 },
  deviceScaleFactor: process.env.SCREENSHOT ? 1.5 : 1,
});

let page, button, card, column, labels, letGuestEdit, notice, press, reload, rename, step, titles;
beforeEach(async () => {
  ({
    page,
    button,
    card,
    column,
    labels,
    letGuestEdit,
    notice,
    press,
    reload,
    rename,
    step,
    titles,
  } = await openTab());
});

const addTo = (name) => column(name).getByRole('button', { name: 'Add a card' });
const revert = (text) => step(text).getByRole('button', { name: 'Revert' });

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

  await reload();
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

describe('titles', () => {
  test('adding a card and naming it is one step, which Enter ends and Revert takes back', async () => {
    await addTo('Doing').click();
    await page.keyboard.type('Ship it\n');
    expect(await titles('Doing')).toEqual(['Fix the sign-up form', 'Ship it']);
    expect(await labels()).toEqual(['Start', 'Add a card']);
    expect(await step('Add a card').locator('small').textContent()).toBe('+ Ship it');
    await press('Escape');
    await revert('Add a card').click();
    expect(await titles('Doing')).toEqual(['Fix the sign-up form']);
    expect(await labels()).toEqual(['Start', 'Add a card', 'Revert Add a card']);
    expect(await step('Revert Add').locator('small').textContent()).toBe('− Ship it');
  });

  test('Escape takes back a new card, or what was typed in this visit, and leaves no step', async () => {
    await rename('Done', 0, 'First');
    await addTo('Done').click();
    await page.keyboard.type('Never mind');
    await press('Escape');
    expect(await hasFocus(card('Done', 0).getByLabel('Move'))).toBe(true);
    await rename('Done', 0, 'Second');
    await page.locator('h1').click();
    await rename('Done', 0, 'Third');
    await press('Escape');
    expect(await titles('Done')).toEqual(['Second']);
    expect(await labels()).toEqual(['Start', 'Rename a card', 'Rename a card']);
  });
});

describe('the mouse', () => {
  test('a drag is one step, and Escape leaves none', async () => {
    async function dragOver(...names) {
      await card('To do', 0).getByLabel('Move').hover();
      await page.mouse.down();
      for (const name of names) {
        const { x, y } = await middleOf(column(name));
        await page.mouse.move(x, y);
        await eventually(() => titles(name), expect.arrayContaining([TO_DO[0]]));
      }
    }
    await dragOver('Doing', 'Done');
    await press('Escape');
    await page.mouse.move(400, 300);
    await page.mouse.up();
    expect([await titles('To do'), await labels()]).toEqual([TO_DO, ['Start']]);
    await dragOver('Doing', 'Done');
    await page.mouse.up();
    expect(await labels()).toEqual(['Start', `Move “${TO_DO[0]}”`]);
    expect(await page.locator('.ghost, .dragged').count()).toBe(0);
  });

  test('a double click deletes one card, adds one, and still selects a word', async () => {
    await card('To do', 0).getByLabel('Delete').dblclick();
    expect(await titles('To do')).toEqual(TO_DO.slice(1));
    await addTo('Done').dblclick();
    await page.keyboard.type('Ship it');
    await card('Done', 1)
      .getByLabel('Title')
      .dblclick({ position: { x: 8, y: 12 } });
    await page.keyboard.type('Test');
    expect(await titles('Done')).toEqual(['Draw the logo', 'Test it']);
  });

  test('Clear asks first', async () => {
    await rename('Done', 0, 'Kept');
    page.once('dialog', (dialog) => dialog.dismiss());
    await button('Clear').click();
    expect(await labels()).toHaveLength(2);
    page.once('dialog', (dialog) => dialog.accept());
    await button('Clear').click();
    expect([(await labels()).length, await titles('Done')]).toEqual([1, ['Kept']]);
  });
});

test('the guest never doubles a card, even if you undo its deletion', async () => {
  const all = async () => [...(await titles('To do')), ...(await titles('Doing'))];
  for (let edits = 0; edits < 4; edits++) await letGuestEdit();
  await card('Doing', 1).getByLabel('Delete').click();
  await letGuestEdit();
  const before = await all();
  expect(before).toContain('Translate the home page');
  expect(before).toEqual([...new Set(before)]);
  await press('Control+z');
  expect((await all()).sort()).toEqual(before.sort());
});

describe('a control that does nothing says why', () => {
  async function distanceTo(control) {
    const [a, b] = [await page.getByRole('status').boundingBox(), await control.boundingBox()];
    const across = Math.max(0, a.x - b.x - b.width, b.x - a.x - a.width);
    return across + Math.max(0, a.y - b.y - b.height, b.y - a.y - a.height);
  }

  test('undo of a step that the guest has overridden, for a while', async () => {
    await page.clock.install();
    await addTo('To do').click();
    for (let ups = 0; ups < 3; ups++)
      await card('To do', 3 - ups)
        .getByLabel('Move')
        .press('ArrowUp');
    await letGuestEdit();
    await letGuestEdit();
    expect(await card('To do', 0).locator('.votes').textContent()).toBe('▲ 1');
    await button('Undo').click();
    expect(await notice()).toBe('');
    await button('Undo').click();
    expect(await titles('To do')).toContain('New card');
    expect(await notice()).toContain('Somebody else has changed this since');
    expect(await distanceTo(button('Undo'))).toBeLessThan(20);
    await page.clock.fastForward(5000);
    expect(await notice()).toBe('');
  });

  test('a second revert of one step', async () => {
    await card('Done', 0).getByLabel('Delete').click();
    await revert('Delete a card').click();
    expect(await notice()).toBe('');
    await revert('Delete a card').click();
    expect(await notice()).toBe('That step has been taken back already.');
    expect(await distanceTo(step('Delete a card'))).toBeLessThan(20);
    expect(await labels()).toHaveLength(3);
  });
});

describe('the focus', () => {
  test('goes from a deleted card to a neighbour, and back to the card on undo', async () => {
    await card('To do', 1).getByLabel('Delete').press('Enter');
    expect(await hasFocus(card('To do', 1).getByLabel('Move'))).toBe(true);
    await card('To do', 1).getByLabel('Delete').press('Enter');
    expect(await hasFocus(card('To do', 0).getByLabel('Move'))).toBe(true);
    await card('To do', 0).getByLabel('Delete').press('Enter');
    expect(await hasFocus(addTo('To do'))).toBe(true);
    await press('Control+z');
    await press('Control+z');
    expect(await hasFocus(card('To do', 1).getByLabel('Move'))).toBe(true);
  });

  test('stays in a title whose typing is undone', async () => {
    await rename('Done', 0, 'x');
    await press('Control+z');
    expect(await hasFocus(card('Done', 0).getByLabel('Title'))).toBe(true);
  });

  test('stays on Undo at the start', async () => {
    await rename('Done', 0, 'x');
    await button('Undo').press('Enter');
    expect(await button('Undo').isDisabled()).toBe(true);
    await press('Enter');
    expect(await notice()).toBe('There is nothing to undo.');
    expect(await hasFocus(button('Undo'))).toBe(true);
  });

  test('stays in its row of the tree while the guest edits, and when Revert goes', async () => {
    await page.clock.install();
    await reload();
    await rename('Done', 0, 'x');
    await card('Done', 0).getByLabel('Delete').click();
    await page.getByLabel('Keep going').check();
    await revert('Rename').focus();
    await page.clock.fastForward(3000);
    expect(await titles('Doing')).toContain('Translate the home page');
    expect(await hasFocus(revert('Rename'))).toBe(true);
    await press('Control+z');
    await press('Control+z');
    expect(await hasFocus(step('Rename').locator('.goto'))).toBe(true);
  });
});

test.each([
  ['Russian', { key: 'я', code: 'KeyZ' }, { key: 'н', code: 'KeyY' }],
  ['German', { key: 'z', code: 'KeyY' }, { key: 'y', code: 'KeyZ' }],
])('Ctrl+Z and Ctrl+Y work on a %s layout', async (_, undo, redo) => {
  const cdp = await page.context().newCDPSession(page);
  const withCtrl = (key) =>
    cdp.send('Input.dispatchKeyEvent', { type: 'rawKeyDown', modifiers: 2, ...key });
  await card('Done', 0).getByLabel('Delete').click();
  await withCtrl(undo);
  expect(await titles('Done')).toEqual(['Draw the logo']);
  await withCtrl(redo);
  expect(await titles('Done')).toEqual([]);
});
