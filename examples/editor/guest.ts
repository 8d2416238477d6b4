import { added, cardsOf, edited, newCard, type Board, type Card } from './board';

/** Their ids are fixed: if you delete one, the guest adds it again and you undo, it is there once. */
const IDEAS: readonly Card[] = [
  'Translate the home page',
  'Ask for a quote',
  'Test on a phone',
  'Order stickers',
].map((title, n) => ({ ...newCard(title, `idea-${n}`), byGuest: true }));

/** The next edit of the simulated second person, as a server would send it, and a line about it. */
export function guestEdit(board: Board): { board: Board; news: string } {
  const cards = cardsOf(board);
  const votes = cards.reduce((sum, card) => sum + card.votes, 0);
  const own = cards.filter(({ byGuest }) => byGuest).length;
  const idea = IDEAS.find(({ id, title }) =>
    cards.every((card) => card.id !== id && card.title !== title),
  );
  if (idea && votes >= 2 * own) {
    const column = own % 2 === 0 ? 'Doing' : 'To do';
    return { board: added(board, idea, column), news: `The guest added “${idea.title}”.` };
  }
  const card = cards[votes % cards.length]!;
  const news = `The guest voted for “${card.title}”.`;
  return { board: edited(board, card.id, { votes: card.votes + 1 }), news };
}
