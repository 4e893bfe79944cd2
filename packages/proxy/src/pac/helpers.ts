/** Gives the addresses of a name, parted by semicolons. The empty name stands for this machine. */
type Lookup = (name: string) => string;
type Arguments = (string | number)[];

/**
 * Defines the functions that a PAC file may call: Netscape's, and Microsoft's for IPv6. It is sent
 * into the sandbox as text, so it can use nothing from outside itself.
 */
export function definePacHelpers(lookup: Lookup): void {
  const DAYS = 'SUN MON TUE WED THU FRI SAT'.split(' ');
  const MONTHS = 'JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC'.split(' ');

  /** An address as a string of 32 or 128 binary digits. */
  function bitsOf(address: string): string | undefined {
    const binary = (value: number, size: number): string => value.toString(2).padStart(size, '0');
    if (/^\d{1,3}(?:\.\d{1,3}){3}$/.test(address)) {
      const bits = address
        .split('.')
        .map((octet) => binary(Number(octet), 8))
        .join('');
      return bits.length === 32 ? bits : undefined;
    }
    if (!/^[\da-f.]*:[\da-f:.]*$/i.test(address)) return undefined;
    const [start, end, extra] = address.split('::').map((half) =>
      half
        .split(':')
        .filter(Boolean)
        .map((group) => bitsOf(group) ?? binary(Number(`0x${group}`), 16))
        .join(''),
    );
    const bits = end === undefined ? start : start.padEnd(128 - end.length, '0') + end;
    return extra === undefined && /^[01]{128}$/.test(bits) ? bits : undefined;
  }

  function addressesOf(host: unknown): string[] {
    if (typeof host !== 'string' || host === '') return [];
    return bitsOf(host) ? [host] : lookup(host).split(';').filter(Boolean);
  }

  const firstIpv4 = (addresses: string[]): string | undefined =>
    addresses.find((address) => !address.includes(':'));
  const dnsResolve = (host: string): string | null => firstIpv4(addressesOf(host)) ?? null;

  /** The arguments less a last "GMT", and a date whose UTC fields show the time that they ask about. */
  function readClock(given: Arguments): [Arguments, Date] {
    const now = new Date();
    if (given[given.length - 1] === 'GMT') return [given.slice(0, -1), now];
    return [given, new Date(now.getTime() - now.getTimezoneOffset() * 60_000)];
  }

  /** A range whose end is before its start wraps around, as from Friday to Monday. */
  function isWithin(value: number, from: number, to: number): boolean {
    return from <= to ? from <= value && value <= to : value >= from || value <= to;
  }

  function weekdayRange(...given: Arguments): boolean {
    const [days, now] = readClock(given);
    const [from = -1, to = from] = days.map((day) => DAYS.indexOf(String(day)));
    return from >= 0 && to >= 0 && isWithin(now.getUTCDay(), from, to);
  }

  function dateRange(...given: Arguments): boolean {
    const [parts, now] = readClock(given);
    const today = { year: now.getUTCFullYear(), month: now.getUTCMonth(), day: now.getUTCDate() };
    const weights = { year: 10_000, month: 100, day: 1 };
    const fields = parts.map((part): [keyof typeof today, number] => {
      const month = MONTHS.indexOf(String(part));
      return month >= 0 ? ['month', month] : [Number(part) > 31 ? 'year' : 'day', Number(part)];
    });
    const half = fields.length / 2;
    // `1, "JAN"` is one date, and `1, 15` is a range.
    const isRange = fields[0] !== undefined && fields[0][0] === fields[half]?.[0];
    const [start, end] = isRange ? [fields.slice(0, half), fields.slice(half)] : [fields, fields];
    const sum = (date: typeof fields): number =>
      date.reduce((total, [unit, value]) => total + weights[unit] * value, 0);
    if (start.length === 0 || (start.some(([unit]) => unit === 'year') && sum(start) > sum(end)))
      return false;
    return isWithin(sum(start.map(([unit]) => [unit, today[unit]])), sum(start), sum(end));
  }

  function timeRange(...given: Arguments): boolean {
    const [parts, now] = readClock(given);
    if (![1, 2, 4, 6].includes(parts.length)) return false;
    const size = Math.ceil(parts.length / 2);
    const sum = (time: Arguments): number =>
      time.slice(0, size).reduce<number>((total, part) => total * 60 + Number(part), 0);
    const time = [now.getUTCHours(), now.getUTCMinutes(), now.getUTCSeconds()];
    // As in browsers, the last hour or minute is in the range.
    return isWithin(sum(time), sum(parts), sum(parts.slice(-size)));
  }

  function isInNet(host: string, network: string, mask: string): boolean {
    const [wanted, masked] = [bitsOf(network), bitsOf(mask)];
    const bits = wanted && masked && bitsOf(dnsResolve(host) ?? '');
    return !!bits && [...masked].every((bit, at) => bit === '0' || bits[at] === wanted[at]);
  }

  function isInNetEx(addresses: string, range: string): boolean {
    const [network, size] = String(range).split('/');
    const wanted = bitsOf(network);
    const prefix = wanted?.slice(0, Number(size ?? 128));
    return String(addresses)
      .split(';')
      .map(bitsOf)
      .some(
        (bits) =>
          prefix !== undefined && bits?.length === wanted?.length && bits?.startsWith(prefix),
      );
  }

  function sortIpAddressList(list: string): string | false {
    const addresses = String(list)
      .split(/\s*;\s*/)
      .filter(Boolean);
    if (addresses.length === 0 || !addresses.every(bitsOf)) return false;
    const rank = (address: string): string => `${address.includes(':') ? 0 : 1}${bitsOf(address)}`;
    return addresses.sort((a, b) => (rank(a) < rank(b) ? -1 : 1)).join(';');
  }

  function shExpMatch(text: string, pattern: string): boolean {
    // As in browsers, other characters keep their meaning in a regular expression: files rely on (a|b).
    const source = String(pattern)
      .replaceAll('.', '\\.')
      .replaceAll('*', '.*')
      .replaceAll('?', '.');
    return new RegExp(`^${source}$`).test(text);
  }

  Object.assign(globalThis, {
    ...{ dnsResolve, isInNet, isInNetEx, sortIpAddressList, shExpMatch },
    ...{ weekdayRange, dateRange, timeRange },
    alert: () => {},
    convert_addr: (address: string) => Number.parseInt(bitsOf(address) ?? '0', 2) | 0,
    dnsDomainIs: (host: string, domain: string) => String(host).endsWith(domain),
    dnsDomainLevels: (host: string) => String(host).split('.').length - 1,
    dnsResolveEx: (host: string) => addressesOf(host).join(';'),
    getClientVersion: () => '1.0',
    isPlainHostName: (host: string) => !/[.:]/.test(host),
    isResolvable: (host: string) => dnsResolve(host) !== null,
    isResolvableEx: (host: string) => addressesOf(host).length > 0,
    localHostOrDomainIs: (host: string, full: string) => `${full}.`.startsWith(`${host}.`),
    myIpAddress: () => firstIpv4(lookup('').split(';')) || '127.0.0.1',
    myIpAddressEx: () => lookup(''),
  });
}
