package dev.nadir.engine.tensorrt;

import dev.nadir.NadirException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Function;
import java.util.function.Supplier;
import org.bytedeco.cuda.cudart.CUhostFn;
import org.bytedeco.javacpp.Pointer;
import org.bytedeco.javacpp.PointerPointer;
import org.bytedeco.tensorrt.nvonnxparser.IParser;
import org.jspecify.annotations.Nullable;

/**
 * Owns native objects, and frees them in the reverse order of their creation, so that a factory
 * outlives what it made. One thread uses it, and its creator closes it.
 */
final class NativeScope implements AutoCloseable {
  /**
   * The index of the deleting destructor in a C++ object's virtual table, on Linux. {@code IParser}
   * declares eight methods before its destructor, and six from TensorRT 11 on.
   */
  private static final int DESTRUCTOR_SLOT = 1;

  private static final int PARSER_DESTRUCTOR_SLOT =
      NvidiaLibraries.builtForTensorRtMajor() == 10 ? 9 : 7;

  private final Deque<Runnable> releases = new ArrayDeque<>();

  /** Takes an object from one of TensorRT's factories, which return null when they fail. */
  <T extends Pointer> T own(@Nullable T object, String action) {
    if (object == null || object.isNull()) {
      throw TensorRtLog.failure(action);
    }
    onClose(() -> delete(object));
    return object;
  }

  /**
   * Takes a runtime or a builder. When those fail to start they log an error and return junk, which
   * must not be freed.
   */
  <T extends Pointer> T ownRuntimeOrBuilder(
      Supplier<@Nullable Pointer> factory, Function<Pointer, T> type, String action) {
    TensorRtLog.get().takeErrors();
    Pointer created = factory.get();
    String errors = TensorRtLog.get().takeErrors();
    if (created == null || !errors.isEmpty()) {
      throw new NadirException("TensorRT failed while " + action + ": " + Remedies.addedTo(errors));
    }
    return own(type.apply(created), action);
  }

  void onClose(Runnable release) {
    releases.push(release);
  }

  /**
   * Runs {@code release} after everything else in this scope is freed, even the objects that were
   * created earlier.
   */
  void onCloseLast(Runnable release) {
    releases.addLast(release);
  }

  /**
   * Does what C++'s {@code delete} does, because JavaCPP's {@code close} does not free an object
   * that a factory made.
   *
   * <p>It calls the destructor through the virtual table. {@code CUhostFn} is JavaCPP's class for a
   * pointer to a function of one pointer. It wraps the address of a word that holds the function,
   * and an entry of a virtual table is such a word.
   */
  private static void delete(Pointer object) {
    Pointer virtualTable = new PointerPointer<>(object).get(0);
    int slot = object instanceof IParser ? PARSER_DESTRUCTOR_SLOT : DESTRUCTOR_SLOT;
    new CUhostFn(new Address(virtualTable.address() + (long) slot * Long.BYTES)).call(object);
    object.setNull();
  }

  private static final class Address extends Pointer {
    Address(long value) {
      address = value;
    }
  }

  @Override
  public void close() {
    while (!releases.isEmpty()) {
      releases.pop().run();
    }
  }
}
