package dev.nadir.raster;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/**
 * A pool of direct buffers for short-lived work. Direct memory is slow to allocate, and is freed
 * only by the garbage collector, so buffers are kept for the next caller. The memory that is kept
 * has an upper limit. Thread-safe.
 */
final class ScratchBuffers {
  /**
   * For resampling. It is shared, because each video frame is a new raster. A thread needs 4 to 8
   * MB at a time, so the limit is enough for 30 threads.
   */
  static final ScratchBuffers SHARED = new ScratchBuffers(256 << 20);

  private final long maxIdleBytes;

  /** The buffers that are not in use, the longest unused first. */
  private final Deque<ByteBuffer> idle = new ArrayDeque<>();

  private long idleBytes;

  ScratchBuffers(long maxIdleBytes) {
    this.maxIdleBytes = maxIdleBytes;
  }

  /**
   * A buffer of at least {@code bytes}, with any content. The caller passes it to {@link #release}.
   */
  ByteBuffer acquire(int bytes) {
    ByteBuffer reused = takeIdle(bytes);
    if (reused != null) {
      return reused;
    }
    // The spare third lets the buffer serve later requests that are slightly larger.
    return ByteBuffer.allocateDirect(Math.addExact(bytes, bytes / 3))
        .order(ByteOrder.nativeOrder());
  }

  private synchronized @Nullable ByteBuffer takeIdle(int bytes) {
    for (Iterator<ByteBuffer> newestFirst = idle.descendingIterator(); newestFirst.hasNext(); ) {
      ByteBuffer buffer = newestFirst.next();
      if (buffer.capacity() >= bytes) {
        newestFirst.remove();
        idleBytes -= buffer.capacity();
        return buffer;
      }
    }
    // The caller's new buffer replaces one that is too small, so there are never more buffers
    // than were once in use at the same time.
    if (!idle.isEmpty()) {
      dropOldest();
    }
    return null;
  }

  /** Keeps a buffer for reuse, and drops the longest unused ones if the pool is over its limit. */
  synchronized void release(ByteBuffer buffer) {
    idle.addLast(buffer);
    idleBytes += buffer.capacity();
    while (idleBytes > maxIdleBytes) {
      dropOldest();
    }
  }

  private void dropOldest() {
    idleBytes -= idle.removeFirst().capacity();
  }
}
