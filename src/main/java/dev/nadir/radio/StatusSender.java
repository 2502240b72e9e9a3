package dev.nadir.radio;

import dev.nadir.mavlink.Companion;
import dev.nadir.mavlink.MessageType;
import dev.nadir.stream.FrameLogEntry;
import dev.nadir.stream.FrameSink;
import dev.nadir.stream.SegmentedFrame;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Tells an ordinary ground station how the run goes: each main class's share as a named value, and
 * now and then a line of text. Thread-safe.
 */
public final class StatusSender implements FrameSink {
  private static final long VALUES_EVERY_NS = 5_000_000_000L;
  private static final int REPORTS_PER_TEXT = 6;
  private static final int MAX_CLASSES = 6;
  private static final int NAME_BYTES = 10;
  private static final int TEXT_BYTES = 50;

  // At the first of these severities a station only lists the text. At the second it alerts the
  // pilot.
  private static final byte INFORMATION = 6;
  private static final byte WARNING = 4;

  private record Outgoing(MessageType type, ByteBuffer payload) {}

  private final Deque<Outgoing> queue = new ArrayDeque<>();
  private final long startNs = System.nanoTime();
  private long reportAtNs = startNs;
  private long reports;
  private long frames;
  private long framesAtLastReport;
  private @Nullable FrameLogEntry newest;

  @Override
  public synchronized void accept(SegmentedFrame frame) {
    newest = frame.logEntry();
    frames++;
  }

  /** Sends what is due, and returns whether all of it has gone. */
  public synchronized boolean sendDue(Companion link) {
    if (queue.isEmpty() && newest != null && System.nanoTime() - reportAtNs >= 0) {
      reportAtNs = System.nanoTime() + VALUES_EVERY_NS;
      queueReport(newest);
    }
    while (!queue.isEmpty() && link.trySend(queue.element().type, queue.element().payload)) {
      queue.remove();
    }
    return queue.isEmpty();
  }

  private void queueReport(FrameLogEntry frame) {
    List<FrameLogEntry.ClassShare> shares =
        frame.classes().stream()
            .sorted(Comparator.comparingDouble(share -> -share.share()))
            .limit(MAX_CLASSES)
            .toList();
    boolean isStale = frames == framesAtLastReport;
    framesAtLastReport = frames;
    if (reports++ % REPORTS_PER_TEXT == 0) {
      String untrained = frame.reliability().warning() == null ? "" : "UNTRAINED ";
      String main =
          shares.stream()
              .limit(2)
              .map(share -> share.name() + " " + Math.round(100 * share.share()) + "%")
              .collect(Collectors.joining(", "));
      ByteBuffer text =
          MessageType.STATUSTEXT.newPayload().put(0, untrained.isEmpty() ? INFORMATION : WARNING);
      queue.add(
          new Outgoing(
              MessageType.STATUSTEXT,
              put(text, 1, TEXT_BYTES, "Nadir: " + untrained + (isStale ? "no new frame" : main))));
    }
    // An old share would look like a current one.
    for (FrameLogEntry.ClassShare share : isStale ? List.<FrameLogEntry.ClassShare>of() : shares) {
      ByteBuffer value =
          MessageType.NAMED_VALUE_FLOAT
              .newPayload()
              .putInt((int) ((System.nanoTime() - startNs) / 1_000_000))
              .putFloat((float) share.share());
      queue.add(
          new Outgoing(MessageType.NAMED_VALUE_FLOAT, put(value, 8, NAME_BYTES, share.name())));
    }
  }

  /** Puts as many whole characters as fit. */
  private static ByteBuffer put(ByteBuffer payload, int offset, int length, String text) {
    StandardCharsets.UTF_8
        .newEncoder()
        .encode(CharBuffer.wrap(text), payload.slice(offset, length), /* endOfInput= */ true);
    return payload;
  }
}
