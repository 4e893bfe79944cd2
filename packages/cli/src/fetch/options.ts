/** One `--data` or `--data-binary`. */
export interface DataArgument {
  readonly text: string;
  readonly isBinary: boolean;
}

/** The flags of `h1 fetch`. */
export interface FetchOptions {
  readonly request?: string;
  readonly header?: readonly string[];
  readonly data: readonly DataArgument[];
  readonly head?: boolean;
  readonly include?: boolean;
  readonly location?: boolean;
  readonly output?: string;
  readonly fail?: boolean;
  readonly compressed?: boolean;
  /** The last of `--proxy` and the `--socks` flags, as a URL. */
  readonly proxy?: string;
  readonly proxyPac?: string;
  readonly noproxy?: string;
  readonly proxyUser?: string;
  readonly proxyBasic?: boolean;
  readonly proxyDigest?: boolean;
  readonly proxyAnyauth?: boolean;
  readonly proxyHeader?: readonly string[];
  readonly proxytunnel?: boolean;
  readonly proxyCacert?: string;
  readonly proxyInsecure?: boolean;
  readonly cacert?: string;
  readonly insecure?: boolean;
  readonly maxTime?: number;
  readonly tolerate?: readonly string[];
  readonly verbose?: boolean;
}
