package dev.nadir.stream.video;

import dev.nadir.BadInputException;
import dev.nadir.Workers;
import dev.nadir.stream.source.Inbox;
import dev.nadir.stream.source.Source;
import dev.nadir.stream.source.Warnings;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/**
 * A stream, a camera or a pipe. One thread does nothing but read it, so that no buffer of the
 * system's fills with old frames.
 */
final class LiveVideo implements Source {
  private static final Duration RETRY = Duration.ofMillis(300);

  private final String name;
  private final Input input;
  private boolean lost;

  LiveVideo(String name, Input input) {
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
  public void read(Inbox inbox, Warnings warnings) {
    boolean once = input.kind() == Input.Kind.PIPE;
    while (inbox.isOpen()) {
      String reason = "it has ended";
      try (Demuxer demuxer = new Demuxer(input, inbox::isOpen, warnings)) {
        if (follow(demuxer, inbox, warnings) == 0 && once) {
          throw new VideoFault("it ended before its first whole frame");
        }
      } catch (VideoFault e) {
        if (once && inbox.isOpen()) {
          throw new BadInputException(
              name,
              "cannot be read as video: "
                  + e.getMessage()
                  + ". For raw frames, give --size and --pixel-format.");
        }
        reason = e.getMessage();
      }
      if (once || !inbox.isOpen()) {
        return;
      }
      warnings.accept(name + ": " + reason + "; trying again");
      lost = true;
      // A closed UDP port would miss the key frame that a sender starts with.
      inbox.pause(Watchdog.STALLED.equals(reason) ? Duration.ZERO : RETRY);
    }
  }

  /** Follows one connection to its end, and returns how many frames it gave. */
  private long follow(Demuxer demuxer, Inbox inbox, Warnings warnings) {
    Packet first = demuxer.next();
    if (first == null) {
      return 0;
    }
    Backlog backlog = new Backlog(inbox::skip);
    backlog.add(first);
    try (Decoder decoder = new Decoder(demuxer, this, null, inbox, warnings);
        Workers thread = new Workers("decode", 1)) {
      if (lost) {
        warnings.recovered(name + " is sending");
        lost = false;
      }
      CompletableFuture<Void> decoding =
          CompletableFuture.runAsync(() -> decode(backlog, decoder), thread);
      try {
        for (Packet packet; !decoding.isDone() && (packet = demuxer.next()) != null; ) {
          backlog.add(packet);
        }
      } finally {
        backlog.end();
      }
      Workers.await(decoding);
      return decoder.frames();
    } finally {
      backlog.discard();
    }
  }

  private static void decode(Backlog backlog, Decoder decoder) {
    for (Backlog.Next next; (next = backlog.take()) != null; ) {
      if (next.afterGap() && next.packet().isKey()) {
        decoder.drain();
      }
      decoder.decode(next.packet());
    }
    decoder.drain();
  }
}
