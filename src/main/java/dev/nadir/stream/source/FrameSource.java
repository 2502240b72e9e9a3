package dev.nadir.stream.source;

import java.util.OptionalLong;

/**
 * A camera, a network stream, a video file or a folder of photos. It is read once, and holds
 * nothing open before or after, so it needs no closing.
 */
public interface FrameSource {
  /** Its name for messages, with any password hidden. */
  String name();

  /** Whether frames come at their own pace, so that old ones must be dropped. */
  boolean isLive();

  /**
   * Called before {@link #read} for each frame that an earlier run logged, so that a folder's
   * photos are not segmented twice.
   */
  default void markDone(FrameOrigin origin) {}

  /** How many frames it has yet to give, if that is known before it is read. */
  default OptionalLong frameCount() {
    return OptionalLong.empty();
  }

  /**
   * Puts frames into {@code slot} until the source ends or the slot is closed. This blocks, so it
   * needs a thread of its own.
   */
  void read(LatestFrameSlot slot, WarningFilter warnings);
}
