/** The flags of a command that listens. */
export interface ListenOptions {
  readonly port: number;
  readonly host: string;
}
