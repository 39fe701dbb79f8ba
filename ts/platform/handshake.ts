/** The first message of a browser worker. It confirms that the script is Irradia's, and may compile WebAssembly. */
export const HANDSHAKE = 'irradia';
