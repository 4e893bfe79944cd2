import { describe, expect, test } from 'vitest';
import { read } from '../captures/read.js';
import { summary } from './samples.js';

const rebuilt = async (text) =>
  (await read(text)).map((item) =>
    item.bytes ? Buffer.from(item.bytes.raw).toString() : item.code,
  );
const wire = (...lines) => lines.join('\r\n');

describe('a .http file', () => {
  test.each([
    [
      'a URL alone',
      'https://a/b c#d\n###',
      ['1 GET https://a/b%20c !assumedMethod !encodedTarget !assumedVersion'],
    ],
    ['no scheme', 'GET a.test/b HTTP/1.1\n###', ['1 GET http://a.test/b !assumedScheme']],
    [
      'no separators',
      'GET https://a/1\nA: b\nGET https://a/2 HTTP/1.1',
      ['1 GET https://a/1 !assumedVersion', '2 GET https://a/2 !missingSeparator'],
    ],
    [
      'a variable of another file',
      'GET {{base}}/a HTTP/1.1\n',
      ['1 GET {{base}}/a !unknownVariable'],
    ],
    [
      'variables that change',
      '@a=1\nGET https://a/{{a}} HTTP/1.1\n###\n@a = {{b}}\n@b=2\nGET https://a/{{ a }} HTTP/1.1',
      ['1 GET https://a/1 !variable', '2 GET https://a/2 !variable !variable'],
    ],
    [
      'a variable that names itself',
      '@a = {{a}}\nGET https://a/{{a}} HTTP/1.1',
      ['1 GET https://a/{{a}} !variable !unknownVariable'],
    ],
    [
      'scripts',
      '###\n< {%\n a()\n%}\nPOST https://a/ HTTP/1.1\n\nx\n\n> {%\n b()\n%}\n',
      ['1 POST https://a/ "x" !notRun !missingLength !notRun'],
    ],
    [
      'a body in another file',
      'PUT https://a/ HTTP/1.1\n\n< ./a.json\n',
      ['1 PUT https://a/ !bodyLeftOut'],
    ],
    [
      'a comment below a body',
      'PUT https://a/ HTTP/1.1\nContent-Length: 9\n\n# a\nb\n\n// c\n###',
      ['1 PUT https://a/ "# a\nb" !staleLength !comment'],
    ],
    [
      'a curl command',
      '@a = b\n###\nGET https://a/ HTTP/1.1\n###\ncurl https://a/{{a}}',
      ['1 GET https://a/', '2 GET /b !variable !notWireBytes'],
    ],
    [
      'a broken request',
      'GET https://a/ HTTP/1.1\nHost: a\nHost: b\n###\nGET https://b/ HTTP/1.1',
      ['error DuplicateHost', '1 GET https://b/'],
    ],
  ])('may have %s', async (_name, text, expected) => {
    expect(await summary(text)).toEqual(['http-file', ...expected]);
  });

  test('is sent as an editor would send it', async () => {
    const text = `POST https://a/login HTTP/1.1
Authorization: Basic me pw
Content-Type: application/x-www-form-urlencoded

a=1
&b=2

###
POST https://a/up HTTP/1.1
Content-Type: multipart/form-data; boundary=b

--b

GET https://a/
--b--
`;
    const expected = [
      wire(
        'POST https://a/login HTTP/1.1',
        'Authorization: Basic bWU6cHc=',
        'Content-Type: application/x-www-form-urlencoded',
        'Content-Length: 7',
        '',
        'a=1&b=2',
      ),
      wire(
        'POST https://a/up HTTP/1.1',
        'Content-Type: multipart/form-data; boundary=b',
        'Content-Length: 30',
        '',
        '--b',
        '',
        'GET https://a/',
        '--b--',
        '',
      ),
    ];
    expect(await rebuilt(text)).toEqual(expected);
    expect(await rebuilt(text.replaceAll('\n', '\r\n'))).toEqual(expected);
  });

  test('may not fill the memory with variables', async () => {
    const doubling = Array.from(
      { length: 12 },
      (_, n) => `@v${n + 1} = ${`{{v${n}}}`.repeat(9)}\n`,
    );
    const text = `@v0 = ${'a'.repeat(5000)}\n${doubling.join('')}GET https://a/{{v12}}\n`;
    expect(await rebuilt(text)).toEqual(['LimitExceeded']);
  });
});

describe('a curl command', () => {
  const expected = wire(
    'POST /b?x=1&y HTTP/1.1',
    'Host: a',
    'tag: "t"',
    'Content-Type: application/x-www-form-urlencoded',
    'Content-Length: 17',
    '',
    '{"a":"it\'s é\\n"}',
  );

  test.each([
    [
      'bash',
      String.raw`curl 'https://a/b?x=1&y' \
  -H 'tag: "t"' \
  --data-raw $'{"a":"it\'s \u00e9\\n"}'`,
    ],
    [
      'a person',
      String.raw`$ curl -sSLXPOST -o out "https://a/b?x=1&y" -Htag:\ \"t\" -d "{\"a\":\"it's é\\n\"}" 2>/dev/null`,
    ],
    [
      'cmd.exe',
      String.raw`curl ^"https://a/b?x=1^&y^" ^
  -H ^"tag: ^\^"t^\^"^" ^
  --data-raw ^"^{^\^"a^\^":^\^"it's é^\^\n^\^"^}^"`,
    ],
    [
      'an older browser for cmd.exe',
      String.raw`curl "https://a/b?x=1&y" -H "tag: ""t""" --data-raw "{""a"":""it's é\\n""}"`,
    ],
  ])('is read as %s writes it', async (_name, text) => {
    expect(await rebuilt(text)).toEqual([expected]);
  });

  test.each([
    [
      'curl a/1 a/2 -I; curl a/3 --next -T x a/4',
      ['1 HEAD /1', '2 HEAD /2', '3 GET /3', '4 PUT /4 !bodyLeftOut'],
    ],
    ['curl "a/$(reboot)" | jq .', ['1 GET /$(reboot) !unknownVariable', '!skipped']],
    ['curl a -d @secrets -b jar', ['1 POST / !bodyLeftOut !notRun']],
    ['curl a --digest', ['1 GET / !skipped']],
    ["curl 'a", ['error Incomplete']],
    ['curl -v', ['error NotHttp']],
  ])('runs nothing and hides nothing of %s', async (text, lines) => {
    const found = (await summary(text)).map((line) => line.replace(' !notWireBytes', ''));
    expect(found).toEqual(['curl-command', ...lines]);
  });

  test('cannot start a field or a message from inside a value', async () => {
    const [request, ...rest] = await read(String.raw`curl a -H $'A: 1\r\n\r\nB: 2'`);
    expect([request.headers, rest]).toEqual([
      [
        ['Host', 'a'],
        ['A', '1 B: 2'],
      ],
      [],
    ]);
  });
});

describe("a browser's panel", () => {
  const request = wire('GET /a HTTP/2', 'host: shop', 'accept: */*', '', '');

  test.each([
    ':authority: shop\n:method: GET\n:path: /a\naccept: */*',
    ':authority:\r\nshop\r\n:method:\r\nGET\r\n:path:\r\n/a\r\naccept:\r\n*/*\r\n',
    ':authority\nshop\n:method\nGET\n:path\n/a\naccept\n*/*\n',
    ':authority\tshop\n:method\tGET\n:path\t/a\naccept\t*/*\n',
    'GET /a HTTP/2\nhost:\nshop\naccept:\n*/*\n',
  ])('is read from %j', async (text) => {
    expect(await rebuilt(text)).toEqual([request]);
  });

  test('gives both messages, with or without its titles', async () => {
    const general =
      'Request URL: https://shop/a\nRequest Method: GET\nStatus Code: 304 Not Modified (from cache)\n';
    const expected = [
      wire('GET /a HTTP/1.1', 'Host: shop', 'Accept: */*', '', ''),
      wire('HTTP/1.1 304 Not Modified', 'ETag: x', '', ''),
    ];
    expect(await rebuilt(`${general}ETag: x\nAccept: */*\n`)).toEqual(expected);
    expect(
      await rebuilt(
        `General\n${general}Response Headers\nRaw\nETag: x\nRequest Headers\nAccept: */*\n`,
      ),
    ).toEqual(expected);
  });

  test('keeps two pastes apart, and makes up no start line', async () => {
    const text = ':method: GET\n:path: /a\n\n:method: PUT\n:path: /b\n:status: 200\n:method: GET\n';
    expect((await summary(text)).map((line) => line.replace(' !notWireBytes', ''))).toEqual([
      'browser',
      '1 GET /a',
      '2 PUT /b',
      '2 200',
      'error Incomplete',
    ]);
  });
});
