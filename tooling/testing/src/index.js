export { bytesOf, readAll, splitsOf, textOf } from './bytes.js';
export { createCertificate, localhostCertificate } from './certificate.js';
export { digestJudge, startChallengingProxy, turnsJudge } from './challenging-proxy.js';
export { closedPort, listen, startHttpServer, startTcpServer } from './loopback.js';
export { startHttpProxy, startSocksProxy } from './proxies.js';
export { runs } from './runs.js';
export { createStreamPair } from './stream-pair.js';
