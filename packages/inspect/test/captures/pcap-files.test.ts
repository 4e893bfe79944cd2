import { describe, expect, test } from 'vitest';
import {
  bytes,
  captureOf,
  connect,
  ethernet,
  etherTypeOf,
  framesOf,
  hex,
  ip,
  MACS,
  numbers,
  pcap,
  pcapng,
  START_SECONDS,
  tcp,
} from './packets.js';
import { get, ok, outline, piecesOf, read } from './read.js';

const V6 = { client: '[2001:db8::1]:50000', server: '[2001:db8::2]:80' };
const EXCHANGE = ['1 GET /a', '1 200 "one"'];

function exchange(options = {}) {
  const c = connect(options);
  return [c.open(), c.client(get('/a')), c.server(ok('one')), c.close()].flat();
}
const frames = framesOf(exchange());
const join = (...parts: Buffer[]) => Buffer.concat(parts);

describe('pcap', () => {
  test.each([
    { isLittle: true, isNano: false },
    { isLittle: false, isNano: false },
    { isLittle: true, isNano: true },
    { isLittle: false, isNano: true },
  ])('gives endpoints, packets and times with %j', async (options) => {
    const [client, server] = ['10.0.0.1:50000', '10.0.0.2:80'];
    const time = START_SECONDS * 1000;
    expect(await read(pcap(frames, options))).toMatchObject([
      { source: client, destination: server, packet: 4, time: time + 4, connection: 0, line: null },
      { source: server, destination: client, packet: 5, time: time + 5, connection: 0, line: null },
    ]);
  });

  test('reads files that were joined with cat', async () => {
    const file = join(pcap(frames), pcap(frames, { isLittle: false }));
    expect(await outline(file)).toEqual([...EXCHANGE, '2 GET /a', '2 200 "one"']);
  });

  test('gives all that comes before a cut, and then an error', async () => {
    const items = await read(pcap(frames.slice(0, 5)).subarray(0, -2));
    expect(items).toMatchObject([
      { type: 'request' },
      { code: 'DamagedFile', message: 'After packet 4, the packet capture is cut off', packet: 5 },
    ]);
  });

  test('refuses a record of an absurd size at once', async () => {
    const file = join(pcap(frames), numbers(true, [8, 0], [4, 2 ** 31], [4, 2 ** 31]));
    expect((await read(file)).at(-1)?.message).toMatch(/claims \d{10} bytes; the limit is/);
  });

  test('says so when the format is forced on something else', async () => {
    const [error] = await read(get('/'), { format: 'pcap' });
    expect(error.message).toBe('The packet capture does not begin as pcap or pcapng does');
  });

  test('says so when there is no HTTP', async () => {
    expect(await outline(captureOf(connect().open()))).toEqual(['error EmptyInput']);
  });
});

describe('pcapng', () => {
  test('follows the byte order, links and clocks of each section and interface', async () => {
    const [little, big] = [pcapng(true), pcapng(false)];
    const nanoseconds = little.option(9, hex('09'));
    const binary = [big.option(9, hex('8a')), big.option(14, numbers(false, [8, 100]))];
    const file = join(
      little.section(),
      little.interface(1),
      little.block(4, hex('00000000')),
      little.interface(101, nanoseconds),
      ...exchange().map((segment, index) =>
        index % 2
          ? little.packet(ip(segment), 1, 1_700_000_000_500_000_000n)
          : little.packet(ethernet(ip(segment)), 0, 7_000_000n),
      ),
      big.section(),
      big.interface(101, ...binary),
      ...exchange(V6).map((segment) => big.packet(ip(segment), 0, 2048n)),
    );
    const items = await read(file);
    expect(items.map(({ time }) => time)).toEqual([1_700_000_000_500, 7000, 102_000, 102_000]);
    expect(items.map(({ packet }) => packet)).toEqual([4, 5, 12, 13]);
    expect(items[2].source).toBe('[2001:db8::1]:50000');
    expect(await read(piecesOf(file, 7))).toEqual(items);
  });

  const ng = pcapng();
  const start = join(ng.section(), ng.interface(1), ...frames.map(ng.simplePacket));

  test('reads simple packets, which have no time', async () => {
    expect(await read(start)).toMatchObject([{ time: undefined }, { statusCode: 200 }]);
  });

  test.each([
    [ng.packet(frames[0], 3), 'interface 3, which is not described'],
    [ng.block(6, hex('00000000')), 'too short for what it holds'],
    [ng.block(6), 'too short for what it holds'],
    [hex('06000000 04000000 04000000'), 'claims only 4 bytes'],
    [hex('05000000 0c000000 10000000'), 'two sizes differ'],
  ])('names the damage in a block (%#)', async (block, words) => {
    const items = await read(join(start, block));
    expect(items.map(({ type }) => type)).toEqual(['request', 'response', 'error']);
    expect(items[2].message).toContain(words);
  });
});

describe('links', () => {
  const LINKS: [string, number, (type: string, isV6: boolean) => string][] = [
    ['BSD loopback', 0, (_, isV6) => (isV6 ? '1e000000' : '02000000')],
    ['OpenBSD loopback', 108, (_, isV6) => (isV6 ? '00000018' : '00000002')],
    ['Ethernet', 1, (type) => MACS + type],
    ['VLAN', 1, (type) => `${MACS} 8100 0064 ${type}`],
    ['QinQ', 1, (type) => `${MACS} 88a8 0001 8100 0064 ${type}`],
    ['MPLS', 1, () => `${MACS} 8847 00001040 00002140`],
    ['PPPoE', 1, (_, isV6) => `${MACS} 8864 1100 0001 0000 ${isV6 ? '0057' : '0021'}`],
    ['PPP', 9, (_, isV6) => `ff03 ${isV6 ? '0057' : '0021'}`],
    ['raw IP', 101, () => ''],
    ['Linux cooked', 113, (type) => `0000 0304 0006 0000000000000000 ${type}`],
    [
      'Linux cooked with a VLAN',
      113,
      (type) => `0000 0001 0006 0000000000000000 8100 0005 ${type}`,
    ],
    ['Linux cooked v2', 276, (type) => `${type} 0000 00000001 0304 00 06 0000000000000000`],
    ['Wi-Fi', 105, (type) => `0801 0000 ${MACS} 020000000003 0000 aaaa03 000000 ${type}`],
    [
      'radiotap',
      127,
      (type) => `0000 0800 00000000 8801 0000 ${MACS} 020000000003 0000 0000 aaaa03 000000 ${type}`,
    ],
    ['PPI', 192, (type) => `0000 0800 01000000 ${MACS} ${type}`],
    ['PKTAP', 258, (type) => `0c000000 01000000 01000000 ${MACS} ${type}`],
    ['NFLOG', 239, () => '02000000 0800 0100 08000100 ffff 0900'],
  ];
  test.each(LINKS)('%s', async (_, linkType, header) => {
    for (const ends of [{}, V6]) {
      const packets = exchange(ends).map((segment) => ip(segment));
      const linked = packets.map((one) => join(hex(header(etherTypeOf(one), ends === V6)), one));
      expect(await outline(pcap(linked, { linkType }))).toEqual(EXCHANGE);
    }
  });

  test('counts the packets of a link that is not known', async () => {
    expect(await read(pcap(frames, { linkType: 189 }))).toMatchObject([
      { code: 'skipped', message: '8 packets were not read: the link type 189 is not known' },
    ]);
  });
});

describe('IP', () => {
  const [outer] = exchange({ client: '192.0.2.1:1', server: '192.0.2.2:2' });

  test.each([
    ['IP in IP', 4, ''],
    ['GRE', 47, '2000 0800 0000002a'],
    ['ERSPAN', 47, `1000 88be 00000001 1000000000000000 ${MACS} 0800`],
    ['PPTP', 47, '3081 880b 0000 0001 00000001 00000001 21'],
    ['L2TP', 17, '06a5 c000 0000 0000 4002 0000 0001 0001 ff03 0021'],
    ['GTP', 17, 'c000 0868 0000 0000 34ff 0000 00000001 0000 00 85 01 1001 00'],
    ['VXLAN', 17, `c000 12b5 0000 0000 08000000 00000100 ${MACS} 0800`],
    ['Geneve', 17, `c000 17c1 0000 0000 0000 6558 00000100 ${MACS} 0800`],
  ])('looks inside %s', async (_, protocol, header) => {
    const packets = exchange().map((inner) => ip(outer, join(hex(header), ip(inner)), protocol));
    const items = await read(pcap(packets.map(ethernet)));
    expect(items).toMatchObject([{ source: '10.0.0.1:50000' }, { statusCode: 200 }]);
  });

  test('steps over the extension headers of IPv6', async () => {
    const headers = hex(
      `2b00 000000000000  3301 ${'00'.repeat(14)}  3c01 ${'00'.repeat(10)}  0600 000000000000`,
    );
    const packets = exchange(V6).map((segment) => ip(segment, join(headers, tcp(segment)), 0));
    expect(await outline(pcap(packets.map(ethernet)))).toEqual(EXCHANGE);
  });

  test.each([
    [{}, 2],
    [V6, 4],
  ])('takes a length of zero as left to the network card (%#)', async (ends, at) => {
    const packets = exchange(ends).map((segment) => ip(segment));
    for (const packet of packets.slice(3, 5)) packet.writeUInt16BE(0, at);
    expect(await outline(pcap(packets.map(ethernet)))).toEqual(EXCHANGE);
  });

  test('leaves out the padding of short frames', async () => {
    expect(await outline(captureOf(exchange({ size: 2 })))).toEqual(EXCHANGE);
  });

  test.each([{}, V6])(
    'joins fragments in any order, and reports one that is lost (%#)',
    async (ends) => {
      const segments = exchange(ends);
      const whole = tcp(segments[3]);
      const [first, last] = [whole.subarray(0, 32), whole.subarray(32)].map((part, index) =>
        ends === V6
          ? ip(segments[3], join(hex(`0600 ${index ? '0020' : '0001'} 00000007`), part), 44)
          : ip(segments[3], part, 6, index ? 4 : 0x2000),
      );
      const around = (...parts: Buffer[]) =>
        pcap(framesOf(segments).toSpliced(3, 1, ...parts.map(ethernet)));
      expect(await outline(around(last, first))).toEqual(EXCHANGE);
      expect(await outline(around(last))).toEqual(['1 200 "one"', '!gap', '!skipped']);
    },
  );

  test('reports HTTP in a tunnel that is not known', async () => {
    const packets = exchange().map((inner) => ip(outer, ip(inner), 253));
    expect(await read(pcap(packets.map(ethernet)))).toMatchObject([
      { code: 'skipped', packet: 4, message: expect.stringMatching(/^2 packets .* a tunnel/) },
    ]);
  });

  test('passes over ARP and DNS, and counts what may be HTTP', async () => {
    const udp = (port: string) =>
      ethernet(ip(outer, join(hex(`c000 ${port} 0000 0000`), bytes('data')), 17));
    const others = [hex(`${MACS} 0806 0001`), udp('0035'), udp('01bb'), frames[0].subarray(0, 40)];
    expect((await read(pcap([...frames, ...others]))).slice(2)).toMatchObject([
      { packet: 11, message: expect.stringMatching(/^1 packet was not read: .* HTTP\/3/) },
      { packet: 12, message: expect.stringMatching(/header is cut off/) },
    ]);
  });
});
