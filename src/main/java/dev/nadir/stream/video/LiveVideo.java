package dev.nadir.stream.video;

import dev.nadir.BadInputException;
import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.message.Setting;
import dev.nadir.stream.source.FrameSource;
import dev.nadir.stream.source.LatestFrameSlot;
import dev.nadir.stream.source.WarningFilter;
import dev.nadir.system.WorkerPool;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/**
 * A network stream, a camera or a pipe. One thread only reads packets, and another decodes them, so
 * that old frames never pile up in the operating system's buffers. When the input fails, it is
 * opened again, unless it is an unnamed pipe.
 */
final class LiveVideo implements FrameSource {
  private static final Duration RETRY_DELAY = Duration.ofMillis(300);

  private final String name;
  private final VideoInput input;
  private boolean connectionWasLost;

  LiveVideo(String name, VideoInput input) {
    this.name = name;
    this.input = input;
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public boolean isLive() {
    return true;
  }

  @Override
  public void read(LatestFrameSlot slot, WarningFilter warnings) {
    boolean cannotReopen = input.kind() == VideoInput.Kind.PIPE;
    while (slot.isOpen()) {
      String reason = "it has ended";
      try (Demuxer demuxer = new Demuxer(input, slot::isOpen, warnings)) {
        if (decodeConnection(demuxer, slot, warnings) == 0 && cannotReopen) {
          throw new FfmpegException("it ended before its first whole frame");
        }
      } catch (FfmpegException e) {
        if (cannotReopen && slot.isOpen()) {
          throw new BadInputException(
              name,
              Message.of(
                  "cannot be read as video: ",
                  e,
                  ". For raw frames, give ",
                  Setting.SIZE,
                  " and ",
                  Setting.PIXEL_FORMAT,
                  "."));
        }
        reason = e.getMessage();
      }
      if (cannotReopen || !slot.isOpen()) {
        return;
      }
      Object advice =
          input.checksCertificate() && !IoInterrupter.STALL_REASON.equals(reason)
              ? Message.of(
                  " (if its certificate is its own, name that with ", Setting.TRUST.to("FILE"), ")")
              : "";
      warnings.accept(Note.of(Note.Kind.SOURCE, name, ": ", reason, advice, "; trying again"));
      connectionWasLost = true;
      // After a stall it reconnects at once: while a UDP port is closed, the key frame that a
      // returning sender starts with would be missed.
      slot.pause(IoInterrupter.STALL_REASON.equals(reason) ? Duration.ZERO : RETRY_DELAY);
    }
  }

  /** Decodes one connection until it ends, and returns how many frames it gave. */
  private long decodeConnection(Demuxer demuxer, LatestFrameSlot slot, WarningFilter warnings) {
    Packet first = demuxer.next();
    if (first == null) {
      return 0;
    }
    PacketQueue backlog = new PacketQueue(slot::countSkipped);
    backlog.add(first);
    try (Decoder decoder =
            new Decoder(demuxer, this, Recording.NONE, demuxer.klv(), slot, warnings);
        WorkerPool decodingThread = new WorkerPool("decode", 1)) {
      if (connectionWasLost) {
        warnings.reportRecovery(name + " is sending");
        connectionWasLost = false;
      }
      CompletableFuture<Void> decoding =
          CompletableFuture.runAsync(() -> decode(backlog, decoder), decodingThread);
      try {
        for (Packet packet; !decoding.isDone() && (packet = demuxer.next()) != null; ) {
          backlog.add(packet);
        }
      } finally {
        backlog.end();
      }
      WorkerPool.await(decoding);
      return decoder.framesDelivered();
    } finally {
      backlog.discard();
    }
  }

  private static void decode(PacketQueue backlog, Decoder decoder) {
    for (PacketQueue.Next next; (next = backlog.take()) != null; ) {
      if (next.afterGap() && next.packet().isKey()) {
        decoder.drain();
      }
      decoder.decode(next.packet());
    }
    decoder.drain();
  }
}
