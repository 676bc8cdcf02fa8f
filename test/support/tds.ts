// The framing of SQL Server's protocol (MS-TDS 2.2.3), for the servers that tests stand up.
export const messageTypes = { batch: 1, rpc: 3, reply: 4, attention: 6, login: 16, prelogin: 18 };

/** Calls `onMessage` with each whole message that arrives on the socket. */
export function readMessages(socket, onMessage) {
  let unread = Buffer.alloc(0);
  let parts = [];
  socket.on('data', (chunk) => {
    unread = Buffer.concat([unread, chunk]);
    while (unread.length >= 8 && unread.length >= unread.readUInt16BE(2)) {
      const packet = unread.subarray(0, unread.readUInt16BE(2));
      unread = unread.subarray(packet.length);
      parts.push(packet);
      if (!(packet[1] & 1)) continue;
      const body = Buffer.concat(parts.map((part) => part.subarray(8)));
      onMessage({ type: packet[0], body, packets: Buffer.concat(parts) });
      parts = [];
    }
  });
}

export function replyPackets(body, { last = true, size = 4088 } = {}) {
  const packets = [];
  for (let at = 0; at === 0 || at < body.length; at += size) {
    const data = body.subarray(at, at + size);
    const header = Buffer.from([
      messageTypes.reply,
      last && at + size >= body.length ? 1 : 0,
      0,
      0,
      0,
      0,
      0,
      0,
    ]);
    header.writeUInt16BE(data.length + 8, 2);
    packets.push(header, data);
  }
  return Buffer.concat(packets);
}

/** The ASCII that a request holds, whether its UTF-16 starts on an odd byte or an even one. */
export const textOf = (body) => body.toString('latin1').replaceAll('\0', '');
