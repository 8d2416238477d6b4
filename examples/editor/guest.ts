import { edited, newCard, type Board } from './board';

const IDEAS = ['Translate the home page', 'Ask for a quote', 'Test on a phone', 'Order stickers'];

/** The next edit of the simulated second person, as a server would send it, and a line about it. */
export function guestEdit(board: Board): { board: Board; news: string } {
  const votes = board.reduce((sum, card) => sum + card.votes, 0);
  const added = board.filter(({ byGuest }) => byGuest).length;
  const idea = IDEAS[added];
  const card = board[votes % board.length];
  if (card && (idea === undefined || votes < 2 * added)) {
    const news = `The guest voted for “${card.title}”.`;
    return { board: edited(board, card.id, { votes: card.votes + 1 }), news };
  }
  const own = newCard(idea!, added % 2 === 0 ? 'Doing' : 'To do', true);
  return { board: [...board, own], news: `The guest added “${own.title}”.` };
}
