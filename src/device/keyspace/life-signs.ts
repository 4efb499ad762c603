import type { Visit } from "../../model/access.ts";
import { CONTROL } from "../../model/resp-socket.ts";
import type { Core } from "../core.ts";
import type { SocketSigns } from "../presence.ts";
import { Attachment } from "./attachment.ts";

/** The tag of the sockets that the hardware itself holds. */
const HARDWARE = "device";

/** Tells presence what Redis traffic shows of the device. Full storage never fails a command on its account. */
export class LifeSigns {
  private beforeClosing = 0;

  constructor(private readonly core: Core) {
    core.presence.sockets.add(() => this.ofSockets());
  }

  /** Hands a socket to the runtime, which answers its pings without waking the object. */
  accept(socket: WebSocket, visit: Visit): void {
    this.core.state.setWebSocketAutoResponse(new WebSocketRequestResponsePair(CONTROL.ping, CONTROL.pong));
    this.core.state.acceptWebSocket(socket, visit.role === "device" ? [HARDWARE] : []);
    this.heard(visit);
  }

  heard(visit: Visit): void {
    try {
      this.core.presence.touch(visit);
    } catch {
      // Presence keeps the time in memory.
    }
  }

  lastPing(socket: WebSocket): number {
    return this.core.state.getWebSocketAutoResponseTimestamp(socket)?.getTime() ?? 0;
  }

  /** A socket's last ping would go with it. */
  closing(socket: WebSocket, attachment: Attachment): void {
    if (attachment.terms.visit.role !== "device") return;
    this.beforeClosing = Math.max(this.beforeClosing, attachment.heardAt, this.lastPing(socket));
    try {
      this.core.presence.wake();
    } catch {
      // `beforeClosing` keeps the time in memory.
    }
  }

  private ofSockets(): SocketSigns {
    let lastSeen = this.beforeClosing;
    let connected = false;
    for (const socket of this.core.state.getWebSockets(HARDWARE)) {
      const attachment = Attachment.of(socket, this.core.database);
      if (!attachment) continue;
      connected ||= socket.readyState === WebSocket.OPEN;
      lastSeen = Math.max(lastSeen, attachment.heardAt, this.lastPing(socket));
    }
    return { connected, lastSeen: lastSeen || null };
  }
}
