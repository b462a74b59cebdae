import type { FrameReader, FrameWriter, Link } from "@tandemsim/link";
import { Instant, START_DEPTH } from "../events/instant.ts";
import type { Holding } from "./budget.ts";
import { Frame } from "./protocol.ts";

/** What one side of a link says of all the partitions on that side. */
export class Report implements Holding {
  /** No event there is earlier, and no message under way within that side. */
  readonly earliest = new Instant(0, START_DEPTH);
  /** The earliest output that has yet to be sent to partition 0. */
  readonly output = new Instant();
  /** The frames of messages that it has taken from the link. */
  received = 0;
  /** The events that it has run and not undone. */
  events = 0;
  bytes = 0;
  footprint = 0;
  isLean = false;

  equals({ earliest, output, received, bytes, footprint, isLean }: Report): boolean {
    const isSameTime =
      this.earliest.compare(earliest.time, earliest.depth) === 0 &&
      this.output.compare(output.time, output.depth) === 0;
    const isSameHolding = this.bytes === bytes && this.footprint === footprint && this.isLean === isLean;
    return isSameTime && this.received === received && isSameHolding;
  }

  writeTo(writer: FrameWriter): void {
    const { earliest, output } = this;
    writer.f64(earliest.time).f64(earliest.depth).f64(output.time).f64(output.depth);
    writer.f64(this.received).f64(this.events).f64(this.bytes).f64(this.footprint).u8(Number(this.isLean)).end();
  }

  readFrom(frame: FrameReader): void {
    this.earliest.set(frame.f64(), frame.f64());
    this.output.set(frame.f64(), frame.f64());
    this.received = frame.f64();
    this.events = frame.f64();
    this.bytes = frame.f64();
    this.footprint = frame.f64();
    this.isLean = frame.u8() === 1;
  }
}

/**
 * The far side of a link, for global virtual time. A link keeps its order, so a report has been overtaken by no message
 * from there. A message to there is in transit, and counts here, until a report says that it has arrived.
 */
export class Neighbour {
  readonly report = new Report();
  /** The frames of messages from it. */
  received = 0;
  /** Where the next report to it is made up. */
  draft = new Report();
  private told = new Report();
  private sent = 0;
  /** The counts of frames when the last report came, and when the last one went. */
  private receivedAtReport = 0;
  private sentAtReport = 0;
  /** Frames in transit, by number. Each is later than the one before it, since only the earliest counts. */
  private readonly inTransit: { number: number; instant: Instant }[] = [];

  constructor(readonly link: Link) {}

  /** Whether its last report allows for every message that has gone either way. */
  get isUpToDate(): boolean {
    return this.inTransit.length === 0 && this.received === this.receivedAtReport;
  }

  /** Lowers an instant to the earliest at which anything can happen on that side. */
  bound(instant: Instant): Instant {
    if (this.inTransit.length > 0) instant.lower(this.inTransit[0].instant);
    return instant.lower(this.report.earliest);
  }

  beginMessages(from: number, to: number, { time, depth }: Instant): FrameWriter {
    const { inTransit } = this;
    while (inTransit.length > 0 && inTransit[inTransit.length - 1].instant.compare(time, depth) >= 0) inTransit.pop();
    inTransit.push({ number: ++this.sent, instant: new Instant(time, depth) });
    return this.link.begin(Frame.Messages, to).u32(from).f64(time).f64(depth);
  }

  takeReport(frame: FrameReader): void {
    const { inTransit, report } = this;
    report.readFrom(frame);
    this.receivedAtReport = this.received;
    while (inTransit.length > 0 && inTransit[0].number <= report.received) inTransit.shift();
  }

  /** Sends the draft, unless it has no news. Returns whether it did. */
  sendReport(): boolean {
    const { draft, told } = this;
    draft.received = this.received;
    if (this.sent === this.sentAtReport && draft.equals(told)) return false;
    this.sentAtReport = this.sent;
    draft.writeTo(this.link.begin(Frame.Report));
    this.told = draft;
    this.draft = told;
    return true;
  }
}
