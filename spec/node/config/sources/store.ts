import { once } from 'node:events';
import { createServer } from 'node:http';

const servers = [];
afterEach(() =>
  Promise.all(
    servers
      .splice(0)
      .map((server) => (server.closeAllConnections(), once(server.close(), 'close'))),
  ),
);

/**
 * A real HTTP server on localhost. A path answers with `bodies[path]`: as JSON, as text, or for a number
 * with that status. After `hold(path)`, each request for it waits in `held(path)` to be let go.
 */
export async function store(bodies) {
  const [asked, holding] = [[], new Set()];
  const server = createServer((request, response) => {
    const path = request.url.slice(1).split('?')[0];
    // The answer is as of the request, however late it is sent.
    const body = bodies[path];
    const answer = () => {
      if (typeof body === 'number') response.writeHead(body).end('hush: the body of an error');
      else response.end(typeof body === 'string' ? body : JSON.stringify(body));
    };
    asked.push(path);
    if (!holding.has(path)) return answer();
    server.emit(`held ${path}`, { answer, dropped: once(response, 'close') });
  });
  servers.push(server);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;

  const source = (name, options?) => ({
    name,
    async load({ signal }) {
      const response = await fetch(`${url}/${name}?token=hush`, { signal });
      const text = await response.text();
      if (!response.ok)
        throw Object.assign(new Error(`${response.url}: ${text}`), { status: response.status });
      return options?.format ? text : JSON.parse(text);
    },
    ...options,
  });
  const held = async (path) => (holding.add(path), (await once(server, `held ${path}`))[0]);
  const stop = () => (server.closeAllConnections(), once(server.close(), 'close'));
  return { bodies, asked, source, held, release: (path) => holding.delete(path), stop };
}
