package dev.nadir.stream;

import dev.nadir.NadirException;
import dev.nadir.message.Note;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.render.Overlay;
import dev.nadir.stream.source.WarningFilter;
import dev.nadir.stream.video.Destination;
import dev.nadir.stream.video.Encoder;
import dev.nadir.system.WorkerPool;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Sends the overlay (the frames with their classes' colours) to a network address, on a thread of
 * its own. Frames that come while that thread is busy are left out, so a slow or absent receiver
 * does not delay the run. Its creator closes it.
 */
final class OverlayStream implements FrameSink {
  private static final long RETRY_NS = 1_000_000_000;

  private final Destination destination;
  private final WarningFilter warnings;
  private final WorkerPool sender = new WorkerPool("stream", 1);
  private CompletableFuture<Void> sending = CompletableFuture.allOf();
  private @Nullable Overlay overlay;
  private @Nullable Encoder encoder;
  private boolean hasKlv;
  private long retryAtNs = System.nanoTime();

  /** It connects at the first frame, and again after each failure. */
  OverlayStream(Destination destination, WarningFilter warnings) {
    this.destination = destination;
    this.warnings = warnings;
  }

  @Override
  public void accept(SegmentedFrame frame) {
    if (!sending.isDone()) {
      return;
    }
    // The last send is over, so this only throws its unexpected failure, if it had one.
    WorkerPool.await(sending);
    if (System.nanoTime() - retryAtNs >= 0) {
      if (overlay == null) {
        overlay = new Overlay(frame.image(), frame.legend());
      }
      PixelBuffer picture = overlay.paint(frame.image(), frame.mask(), frame.counts());
      Optional<byte[]> klv = frame.toKlv();
      sending = CompletableFuture.runAsync(() -> send(picture, klv), sender);
    }
  }

  private void send(PixelBuffer picture, Optional<byte[]> klv) {
    // The first position may come after the first frame, and a container lists its streams at its
    // start.
    if (klv.isPresent() && !hasKlv) {
      hasKlv = true;
      disconnect();
    }
    try {
      if (encoder == null) {
        encoder = new Encoder(destination, picture.width(), picture.height(), hasKlv);
      }
      encoder.write(picture, System.nanoTime() / 1e9, klv);
    } catch (NadirException e) {
      warnings.accept(Note.of(Note.Kind.OUTPUT, e, "; trying again"));
      retryAtNs = System.nanoTime() + RETRY_NS;
      disconnect();
    }
  }

  private void disconnect() {
    if (encoder != null) {
      encoder.close();
      encoder = null;
    }
  }

  @Override
  public void close() {
    sender.close();
    disconnect();
  }
}
