import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import { Duplex, Readable } from 'node:stream';
import { MessageHeaders } from '@x/message';
import {
  bytesOf,
  digestJudge,
  readAll,
  splitsOf,
  startChallengingProxy,
  startTcpServer,
  turnsJudge,
} from '@x/testing';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { readChallenges } from '../src/auth/challenges.js';
import { startDigest } from '../src/auth/digest.js';
import { basicCredentials, ConnectHandshake, openTunnel } from '../src/index.js';
import { connect, ProxyAgent } from '../src/node.js';
import { dump, failureOf, feedAll } from './outcome.js';

const auth = { username: 'zoë', password: 'hunter2' };
const target = { host: 'a.test', port: 22 };
const REFUSALS = ['keeps', 'chunked', 'closes', 'closesUnannounced', 'badFraming'];
const challengesOf = (...values) =>
  readChallenges(new MessageHeaders({ 'Proxy-Authenticate': values }));
const schemesSent = ({ requests }) =>
  requests.map(({ headers }) => headers['proxy-authorization']?.split(' ')[0]);
const takeTurns = async ({ challenges: [{ token }] }) =>
  token === 'two=' ? 'NTLM three' : 'NTLM one';
const echoThrough = async (proxy, options) =>
  readAll((await connect({ ...target, proxy: proxy.url, ...options })).end('hi'));

function agentFor(proxy, options) {
  const agent = new ProxyAgent({ proxy: proxy.url, ...options });
  onTestFinished(() => agent.destroy());
  return agent;
}

const post = (agent, options = {}) =>
  http.request('http://a.test/b?c', { agent, method: 'POST', ...options });

async function answerTo(request) {
  const [response] = await once(request, 'response');
  return `${response.statusCode} ${await readAll(response)}`;
}

test.each([
  [
    ['Basic realm="a, b", Digest NONCE = x ,qop="\\"\\\\"'],
    [
      ['basic', { realm: 'a, b' }],
      ['digest', { nonce: 'x', qop: '"\\' }],
    ],
  ],
  [
    ['Negotiate, NTLM YQ==,, Bearer a/b='],
    [
      ['negotiate', {}],
      ['ntlm', {}, 'YQ=='],
      ['bearer', {}, 'a/b='],
    ],
  ],
  [
    ['Digest realm=""', 'nonce="never closed, a=b'],
    [['digest', { realm: '', nonce: 'never closed, a=b' }]],
  ],
  [['a=b, "x", ='], []],
])('the challenges %j are read', (values, expected) => {
  expect(challengesOf(...values)).toEqual(
    expected.map(([scheme, parameters, token]) => ({
      scheme,
      token,
      parameters: new Map(Object.entries(parameters)),
    })),
  );
});

test('Basic credentials are UTF-8, or the bytes given', () => {
  expect([basicCredentials('a:£'), basicCredentials(bytesOf('a:\xa3'))]).toEqual([
    'Basic YTrCow==',
    'Basic YTqj',
  ]);
});

describe('a Digest answer', () => {
  const mufasa = { username: 'Mufasa', password: 'Circle of Life' };
  const offer =
    'Digest realm="http-auth@example.org", nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v"';
  const cnonce = 'f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ';
  const answer = (...more) =>
    startDigest(
      challengesOf(...more.map((text) => `${offer}, ${text}`)),
      mufasa,
      cnonce,
    )?.authorize('GET', '/dir/index.html');

  test.each([
    [['qop=auth'], '8ca523f5e9506fed4657c9700eebdbec'],
    [
      ['qop=auth, algorithm=MD5', 'qop=auth, algorithm=SHA-256'],
      '753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1',
    ],
  ])('to %j is that of RFC 7616, section 3.9.1', (offers, response) => {
    expect(answer(...offers)).toContain(`response="${response}"`);
  });

  test('hides the name if asked to, and has no count without a qop', () => {
    expect(answer('userhash=true')).toMatch(/^Digest username="[\da-f]{32}".*userhash=true$/);
    expect(answer('a=b')).not.toMatch(/nc=|qop/);
  });

  test.each(['algorithm=SHA-1', 'qop=auth-int'])('to %s is not made up', (text) => {
    expect(answer(text)).toBeUndefined();
  });
});

describe('on CONNECT', () => {
  test.each(['MD5', 'MD5-sess', 'SHA-256', 'SHA-256-sess', 'SHA-512-256'])(
    'Digest with %s',
    async (algorithm) => {
      const proxy = await startChallengingProxy(digestJudge(auth, algorithm));
      expect(await echoThrough(proxy, { auth })).toBe('hi');
      expect([schemesSent(proxy), proxy.sockets.length]).toEqual([['Basic', 'Digest'], 1]);
    },
  );

  test.each(REFUSALS)('Digest and the hook get past a 407 that is %s', async (refusal) => {
    const proxy = await startChallengingProxy(digestJudge(auth), refusal);
    expect(await echoThrough(proxy, { auth })).toBe('hi');
    expect(proxy.sockets).toHaveLength(['keeps', 'chunked'].includes(refusal) ? 1 : 2);
    const judge = ({ headers }) =>
      headers['proxy-authorization'] === 'Bearer a' ? undefined : ['Bearer'];
    const other = await startChallengingProxy(judge, refusal);
    expect(await echoThrough(other, { onProxyChallenge: () => 'Bearer a' })).toBe('hi');
  });

  test('a stale nonce is answered again, but not for ever, and a wrong password only once', async () => {
    const judge = digestJudge(auth);
    let staleTimes = 1;
    const proxy = await startChallengingProxy((request) => {
      if (/^Digest/.test(request.headers['proxy-authorization']) && staleTimes-- > 0)
        judge.expire();
      return judge(request);
    });
    const options = { auth, proxyAuthScheme: 'digest' };
    expect(await echoThrough(proxy, options)).toBe('hi');
    expect(schemesSent(proxy)).toEqual([undefined, 'Digest', 'Digest']);
    const error = await failureOf(
      echoThrough(proxy, { ...options, auth: { ...auth, username: 'x' } }),
    );
    expect(error).toMatchObject({ code: 'ProxyUnauthorized', response: { statusCode: 407 } });
    expect(dump(error)).not.toMatch(/hunter2|response=/);
    expect(proxy.requests).toHaveLength(3 + 2);
    staleTimes = Infinity;
    await expect(echoThrough(proxy, options)).rejects.toThrow('rejected the credentials');
    expect(proxy.requests).toHaveLength(3 + 2 + 4);
  });

  test.each([
    [undefined, ['Basic', 'Digest nonce=a'], ['Basic', 'Digest'], /rejected/],
    [undefined, ['NTLM'], ['Basic'], /NTLM.*onProxyChallenge/],
    ['basic', ['Digest nonce=a'], ['Basic'], /Digest.*proxyAuthScheme/],
    ['digest', ['Basic'], [undefined], /Basic.*proxyAuthScheme/],
    ['any', ['Basic'], [undefined, 'Basic'], /rejected/],
    ['any', ['Basic', 'Digest nonce=a'], [undefined, 'Digest'], /rejected/],
  ])('the scheme %s, offered %j, sends %j', async (proxyAuthScheme, offers, sent, message) => {
    const proxy = await startChallengingProxy(() => offers);
    await expect(echoThrough(proxy, { auth, proxyAuthScheme })).rejects.toThrow(message);
    expect(schemesSent(proxy)).toEqual(sent);
  });

  test('the hook takes turns on one connection', async () => {
    const proxy = await startChallengingProxy(turnsJudge());
    const onProxyChallenge = vi.fn(takeTurns);
    expect(await echoThrough(proxy, { onProxyChallenge })).toBe('hi');
    const [[first], [second]] = onProxyChallenge.mock.calls;
    expect(second).toMatchObject({ round: 2, method: 'CONNECT', target: 'a.test:22' });
    expect([second.proxy.origin, second.state === first.state]).toEqual([proxy.url, true]);
    expect(proxy.sockets).toHaveLength(1);
  });

  test.each([
    ['never satisfies', () => 'NTLM hunter2', { message: expect.stringContaining('after 8') }],
    ['throws', () => Promise.reject('mine'), { code: 'ProxyUnauthorized', cause: 'mine' }],
    ['gives two lines', () => 'hunter2\r\nA: b', { code: 'ProxyConfig' }],
    ['never answers', () => new Promise(() => {}), { code: 'ProxyTimeout' }, 100],
  ])(
    'a hook that %s is an error, and closes',
    async (_, onProxyChallenge, expected, timeout = undefined) => {
      const proxy = await startChallengingProxy(turnsJudge());
      const error = await failureOf(echoThrough(proxy, { onProxyChallenge, timeout }));
      expect(error).toMatchObject(expected);
      expect(dump(error)).not.toContain('hunter2');
      await proxy.allClosed();
    },
  );

  test('the body of a 407 is read only up to a limit', async () => {
    const head =
      'HTTP/1.1 407 No\r\nProxy-Authenticate: Digest nonce=a\r\nTransfer-Encoding: chunked\r\n\r\n';
    const flood = `${head}ffffffff\r\n${'x'.repeat(2 ** 21)}`;
    const replies = [flood, 'HTTP/1.1 200 OK\r\n\r\nhi'];
    const proxy = await startTcpServer((socket) =>
      socket.once('data', () => socket.write(replies.shift())),
    );
    expect(await echoThrough(proxy, { auth })).toBe('hi');
  });

  test('web streams are opened again only by reconnect', async () => {
    const proxy = await startChallengingProxy(digestJudge(auth), 'closes');
    const reconnect = () => Duplex.toWeb(net.connect(proxy.port, proxy.host));
    await expect(openTunnel(reconnect(), { ...target, auth })).rejects.toThrow('reconnect');
    const tunnel = await openTunnel(reconnect(), { ...target, auth, reconnect });
    expect(tunnel.response.statusCode).toBe(200);
  });

  test.each([
    [407, 'Content-Length: -1'],
    [407, 'Content-Length: 1\r\nContent-Length: 2'],
    [407, 'Transfer-Encoding: chunked, chunked, ;'],
    [403, 'Content-Length: x'],
  ])('a %i with %j keeps its head', async (statusCode, framing) => {
    const head = `HTTP/1.1 100 Go\r\n\r\nHTTP/1.0 ${statusCode} No\r\n${framing}\r\nVia: p\r\n\r\n`;
    for (const pieces of splitsOf(bytesOf(`${head}no`))) {
      const handshake = new ConnectHandshake(target);
      const { code, response } = await failureOf(() => feedAll(handshake, pieces));
      expect([
        code === 'ProxyUnauthorized',
        response.statusCode,
        response.headers.get('via'),
        handshake.bytesConsumed,
      ]).toEqual([statusCode === 407, statusCode, 'p', head.length]);
    }
  });

  test('a 407 that is cut off is still a 407', async () => {
    const error = await failureOf(() =>
      feedAll(new ConnectHandshake(target), [bytesOf('HTTP/1.1 407 No\r\nA: b\r\n')]),
    );
    expect(error).toMatchObject({ code: 'ProxyUnauthorized', cause: { code: 'Incomplete' } });
  });
});

describe("on the agent's plain requests", () => {
  test.each(REFUSALS)(
    'Digest gets past a 407 that is %s, and each POST is acted on once',
    async (refusal) => {
      const proxy = await startChallengingProxy(digestJudge(auth, 'SHA-256'), refusal);
      const agent = agentFor(proxy, { auth });
      for (const body of ['é', 'b'])
        expect(await answerTo(post(agent).end(body))).toBe(
          `200 ${Buffer.from(body).toString('latin1')}`,
        );
      expect([schemesSent(proxy), proxy.admitted.length]).toEqual([
        ['Basic', 'Digest', 'Digest'],
        2,
      ]);
      expect(proxy.sockets).toHaveLength(refusal === 'keeps' ? 1 : 2);
    },
  );

  test('a nonce that goes stale is replaced, with many requests at once', async () => {
    const judge = digestJudge(auth);
    const proxy = await startChallengingProxy(judge);
    const agent = agentFor(proxy, { auth, maxSockets: 3 });
    const bodies = [...'abcdefgh'];
    for (let round = 0; round < 2; round++, judge.expire()) {
      const answers = await Promise.all(bodies.map((body) => answerTo(post(agent).end(body))));
      expect(answers).toEqual(bodies.map((body) => `200 ${body}`));
    }
    expect([proxy.admitted.length, proxy.requests.length]).toEqual([16, 16 + 2 * 3]);
  });

  const piece = 'x'.repeat(50_000);
  const uploads = {
    'a stream': (agent) => Readable.from(Array(20).fill(piece)).pipe(post(agent)),
    'a reused buffer': (agent) => {
      const [request, bytes] = [post(agent), Buffer.from(piece.repeat(20))];
      request.write(bytes, () => request.end(bytes.fill(0).subarray(0, 0)));
      return request;
    },
    Expect: (agent) => {
      const request = post(agent, { headers: { Expect: '100-continue' } });
      return request.on('continue', () => request.end(piece.repeat(20)));
    },
  };

  test.each(Object.keys(uploads))('a body from %s is sent again whole', async (name) => {
    const proxy = await startChallengingProxy(digestJudge(auth));
    expect(await answerTo(uploads[name](agentFor(proxy, { auth })))).toBe(
      `200 ${piece.repeat(20)}`,
    );
  });

  test('the hook takes turns on one connection, in the context of its request', async () => {
    const proxy = await startChallengingProxy(turnsJudge());
    const [storage, stores] = [new AsyncLocalStorage(), []];
    const onProxyChallenge = (challenge) => stores.push(storage.getStore()) && takeTurns(challenge);
    const agent = agentFor(proxy, { onProxyChallenge, maxSockets: 1 });
    const requests = [
      storage.run(1, () => post(agent, { headers: { Connection: 'close' } }).end('a')),
      storage.run(2, () => uploads['a stream'](agent)),
    ];
    requests[0].shouldKeepAlive = false;
    expect(await Promise.all(requests.map(answerTo))).toEqual(['200 a', `200 ${piece.repeat(20)}`]);
    expect(stores).toEqual([1, 1, 2, 2]);
  });

  test("NTLM's first message goes without a big body", async () => {
    const [first, judge] = ['NTLM TlRMTVNTUAABAAAA', turnsJudge()];
    const proxy = await startChallengingProxy(({ socket, headers }) =>
      judge({
        socket,
        headers: {
          'proxy-authorization': headers['proxy-authorization']?.replace(first, 'NTLM one'),
        },
      }),
    );
    const onProxyChallenge = ({ round }) => (round === 1 ? first : 'NTLM three');
    const request = post(agentFor(proxy, { onProxyChallenge })).end(piece);
    expect(await answerTo(request)).toBe(`200 ${piece}`);
    expect(proxy.requests.map(({ method }) => method)).toEqual(['POST', 'HEAD', 'POST']);
  });

  test('a 407 with no answer is the response, whole', async () => {
    const proxy = await startChallengingProxy(digestJudge(auth), 'chunked');
    const request = post(agentFor(proxy, { auth: { ...auth, password: 'hunter3' } })).end('a');
    expect(await answerTo(request)).toBe('407 no');
    expect(dump(request)).not.toMatch(/hunter3|response=/);
  });

  test.each([{}, { auth }])(
    'a 407 that Node cannot read is still a 407, with %j',
    async (options) => {
      const proxy = await startChallengingProxy(() => ['Basic'], 'badFraming');
      expect((await failureOf(answerTo(post(agentFor(proxy, options)).end()))).code).toBe(
        'ProxyUnauthorized',
      );
    },
  );

  test('a request that is destroyed aborts its hook, and closes', async () => {
    const proxy = await startChallengingProxy(turnsJudge());
    const onProxyChallenge = vi.fn(() => new Promise(() => request.destroy(new Error('mine'))));
    const request = post(agentFor(proxy, { onProxyChallenge })).end();
    await expect(answerTo(request)).rejects.toThrow('mine');
    await proxy.allClosed();
    expect(onProxyChallenge.mock.calls[0][0].signal.aborted).toBe(true);
  });
});
