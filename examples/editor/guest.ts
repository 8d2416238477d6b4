import { added, cardsOf, edited, newCard, type Board } from './board';

const IDEAS = ['Translate the home page', 'Ask for a quote', 'Test on a phone', 'Order stickers'];

/** The next edit of the simulated second person, as a server would send it, and a line about it. */
export function guestEdit(board: Board): { board: Board; news: string } {
  const cards = cardsOf(board);
  const votes = cards.reduce((sum, card) => sum + card.votes, 0);
  const own = cards.filter(({ byGuest }) => byGuest).length;
  const idea = IDEAS[own];
  const card = cards[votes % cards.length];
  if (card && (idea === undefined || votes < 2 * own)) {
    const news = `The guest voted for “${card.title}”.`;
    return { board: edited(board, card.id, { votes: card.votes + 1 }), news };
  }
  const column = own % 2 === 0 ? 'Doing' : 'To do';
  return { board: added(board, newCard(idea!, true), column), news: `The guest added “${idea}”.` };
}
