// Formats that we know and cannot read, so that the error can name them.
import { Fault } from '../engine/fault.js';

const UNPACK = 'Unpack it, and give the file inside.';
const TO_PCAPNG = 'Convert it with "editcap -F pcapng".';
const TO_HAR = 'Export it as HAR from the program that wrote it.';

const FORMATS: readonly (readonly [start: RegExp, name: string, hint: string])[] = [
  [
    /^[\x14-\x17]\x03[\0-\x04]/,
    'a TLS record',
    'It is encrypted. Capture the bytes inside TLS, as "curl --http1.1 --raw -i" does.',
  ],
  [
    /^(?:\xd4\xc3\xb2\xa1|\xa1\xb2\xc3\xd4|\x4d\x3c\xb2\xa1|\xa1\xb2\x3c\x4d|\n\r\r\n)/,
    'a packet capture (pcap or pcapng)',
    'Give it whole, as a file of its own, with no --format.',
  ],
  [/^\x1f\x8b\x08/, 'gzip data', 'If it is a compressed capture, pipe it through gunzip.'],
  [/^(?:\xff\xfe\0\0|\0\0\xfe\xff)/, 'UTF-32 text', 'Save it as UTF-8.'],
  [/^PK\x03\x04/, 'a zip archive', `${UNPACK} A Fiddler .saz has its messages in raw/.`],
  [/^\x28\xb5\x2f\xfd/, 'zstd data', 'Pipe it through "zstd -d".'],
  [/^\xfd7zXZ\0/, 'xz data', 'Pipe it through "xz -d".'],
  [/^BZh\d1AY/, 'bzip2 data', 'Pipe it through bunzip2.'],
  [/^\x04\x22\x4d\x18/, 'LZ4 data', 'Pipe it through "lz4 -d".'],
  [/^7z\xbc\xaf|^Rar!\x1a|^.{257}ustar[\0 ]/s, 'an archive of files', UNPACK],
  [/^snoop\0\0\0|^GMBU|^XCP\0/, 'a capture of snoop, Network Monitor or Sniffer', TO_PCAPNG],
  [/^%PDF-|^\{\\rtf|^\xd0\xcf\x11\xe0/, 'a document', 'Save the messages in it as plain text.'],
  [/^\x89PNG|^\xff\xd8\xff|^GIF8/, 'an image', 'Copy the messages as text.'],
  [
    /^\d+:\d+:\w+;/,
    'a flow file of mitmproxy',
    'Convert it with "mitmdump -r FILE --set hardump=OUT".',
  ],
  [/^\s*\{\s*"constants"\s*:/, 'a NetLog of Chrome', 'Save a HAR from the Network panel instead.'],
  [
    /^\s*\{[^\0]{0,2000}(?:schema\.getpostman\.com|"__export_format")/,
    'a collection of Postman or Insomnia',
    'Copy a request from it as cURL or as HTTP.',
  ],
  [/^\s*<\?xml[^\0]{0,400}<(?:!DOCTYPE )?charles-session/, 'a session of Charles', TO_HAR],
  [
    /^\s*<\?xml[^\0]{0,2000}burpVersion/,
    "Burp's XML export",
    'Use "Copy to file" on a request or a response instead.',
  ],
  [
    /^\s*(?:await )?fetch\(["'`]|^\s*(?:\$session = New-Object|Invoke-(?:WebRequest|RestMethod) )/,
    'a request copied as fetch or as PowerShell',
    'Use "Copy as cURL" instead.',
  ],
  [
    /^(?:(?:tcpdump|listening|reading)[^\n]*\n)*\d\d:\d\d:\d\d\.\d+ (?:\S+ +\S+ +)?IP6? |^Frame \d+: \d+ bytes on wire/,
    'the text that tcpdump or tshark prints',
    'Save the packets themselves, with -w FILE.',
  ],
  [
    /^\S+ \S+ \S+ \[\d\d\/\w{3}\/\d{4}[^\]\n]*\] "/,
    "a server's access log",
    'It holds no messages. Capture them with "tcpdump -w" or "curl -v".',
  ],
];

/** The fault for input that is in a known format which cannot be read. */
export function unreadableFormat(start: string): Fault | undefined {
  const format = FORMATS.find(([pattern]) => pattern.test(start));
  if (format === undefined) return undefined;
  return new Fault('NotHttp', `This is ${format[1]}, not an HTTP message`, { hint: format[2] });
}
