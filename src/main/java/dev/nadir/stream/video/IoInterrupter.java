package dev.nadir.stream.video;

import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import org.bytedeco.ffmpeg.avformat.AVFormatContext;
import org.bytedeco.ffmpeg.avformat.AVIOInterruptCB;
import org.bytedeco.ffmpeg.global.avutil;
import org.bytedeco.javacpp.Pointer;
import org.jspecify.annotations.Nullable;

/**
 * Breaks off FFmpeg's blocking calls on one connection, when the run stops or the connection
 * stalls. FFmpeg polls a callback while it waits, and this class answers it. Its creator closes it.
 */
final class IoInterrupter implements AutoCloseable {
  static final String STALL_REASON = "nothing is coming through";

  /**
   * A connection with no data for this long has stalled. It is short enough that work resumes
   * within 5 s of a source's return.
   */
  private static final long STALL_NS = 2_500_000_000L;

  private static final Map<Long, IoInterrupter> OPEN_BY_ID = new ConcurrentHashMap<>();
  private static final AtomicLong LAST_ID = new AtomicLong();

  /** One callback serves all connections, as JavaCPP can make only a few callbacks of each type. */
  private static final AVIOInterruptCB.Callback_Pointer CALLBACK =
      new AVIOInterruptCB.Callback_Pointer() {
        @Override
        public int call(Pointer id) {
          IoInterrupter interrupter = OPEN_BY_ID.get(id.address());
          return interrupter == null || interrupter.onPoll() ? 1 : 0;
        }
      };

  private final long id = LAST_ID.incrementAndGet();
  private final BooleanSupplier keepGoing;
  private final boolean mayStall;
  private final AtomicReference<@Nullable Runnable> onFirstWait = new AtomicReference<>();
  private volatile long lastProgressNs = System.nanoTime();

  /**
   * Interrupts {@code context} once {@code keepGoing} is false, and also at a stall if {@code
   * mayStall}.
   */
  IoInterrupter(AVFormatContext context, BooleanSupplier keepGoing, boolean mayStall) {
    this.keepGoing = keepGoing;
    this.mayStall = mayStall;
    OPEN_BY_ID.put(id, this);
    context.interrupt_callback().callback(CALLBACK).opaque(Ffmpeg.opaque(id));
  }

  /**
   * Runs {@code step} when FFmpeg first polls the callback, which is while it makes its first
   * connection.
   */
  void onFirstWait(Runnable step) {
    onFirstWait.set(step);
  }

  /** Records that data is moving, so that the connection has not stalled. */
  void markProgress() {
    lastProgressNs = System.nanoTime();
  }

  boolean hasStalled() {
    return mayStall && System.nanoTime() - lastProgressNs > STALL_NS;
  }

  boolean shouldAbort() {
    return hasStalled() || !keepGoing.getAsBoolean();
  }

  private boolean onPoll() {
    Optional.ofNullable(onFirstWait.getAndSet(null)).ifPresent(Runnable::run);
    return shouldAbort();
  }

  /**
   * Like {@link Ffmpeg#check}, but reports an error that a stall caused as {@link #STALL_REASON}.
   */
  int check(int result) {
    // FFmpeg can report an interruption after data has begun to move again.
    if ((result < 0 && hasStalled())
        || (mayStall && result == avutil.AVERROR_EXIT && keepGoing.getAsBoolean())) {
      throw new FfmpegException(STALL_REASON);
    }
    return Ffmpeg.check(result);
  }

  @Override
  public void close() {
    OPEN_BY_ID.remove(id);
  }
}
