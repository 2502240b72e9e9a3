package dev.nadir.system;

import dev.nadir.annotation.Internal;
import java.util.function.IntConsumer;

/** Threads that share the parts of one piece of work. */
@Internal
@FunctionalInterface
public interface Workers {
  /** Does every part on the calling thread, in order. */
  Workers THIS_THREAD =
      (parts, work) -> {
        for (int part = 0; part < parts; part++) {
          work.accept(part);
        }
      };

  /**
   * Calls {@code work} with each number from 0 to before {@code parts}, in any order, and returns
   * when all calls have ended. A failure is thrown as it was thrown in the worker. The caller must
   * not be one of the workers.
   */
  void forEach(int parts, IntConsumer work);
}
