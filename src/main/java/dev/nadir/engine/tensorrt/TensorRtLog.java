package dev.nadir.engine.tensorrt;

import dev.nadir.NadirException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Consumer;
import org.bytedeco.javacpp.BytePointer;
import org.bytedeco.javacpp.LongPointer;
import org.bytedeco.tensorrt.global.nvinfer;
import org.bytedeco.tensorrt.nvinfer.ILogger;
import org.bytedeco.tensorrt.nvinfer.InterfaceInfo;
import org.jspecify.annotations.Nullable;

/**
 * The one logger that TensorRT writes to. It is thread-safe, and is never freed because it must
 * outlive every other TensorRT object. It keeps errors, since a failed call returns only null or
 * false and logs its reason here.
 */
final class TensorRtLog extends ILogger {
  private static final int MAX_KEPT_ERRORS = 3;

  /** The builder logs this as an error for each kernel that does not fit, and goes on. */
  private static final String HARMLESS = "Skipping tactic";

  /** The first letter of each severity, from TensorRT's most severe to its least. */
  private static final String SEVERITY_LETTERS = "FEWIV";

  private static @Nullable TensorRtLog instance;

  private final Deque<String> errors = new ArrayDeque<>();
  private final BytePointer kind = new BytePointer("ILogger").retainReference();
  private final InterfaceInfo info = new InterfaceInfo().major(1).minor(0).retainReference();
  private volatile Consumer<String> listener = message -> {};

  private TensorRtLog() {
    // The kind is the structure's first word. Its setter would keep a text that is freed at once.
    new LongPointer(info).put(0, kind.address());
  }

  static synchronized TensorRtLog get() {
    if (instance == null) {
      instance = new TensorRtLog().retainReference();
    }
    return instance;
  }

  /** Sends each message to {@code lines}, after a mark of its severity such as "[E] ". */
  void listen(Consumer<String> lines) {
    listener = lines;
  }

  /**
   * TensorRT 11 may ask a logger what it is. Its bindings crash on that unless these two answer;
   * those of 10 have no such methods.
   */
  @SuppressWarnings("MissingOverride")
  public InterfaceInfo getInterfaceInfo() {
    return info;
  }

  @SuppressWarnings("MissingOverride")
  public nvinfer.APILanguage getAPILanguage() {
    return nvinfer.APILanguage.kCPP;
  }

  @Override
  public void log(Severity severity, String message) {
    // An enum that comes from native code is a fresh object, so only its value can be compared.
    if (severity.value <= Severity.kERROR.value) {
      remember(message.strip().replaceAll("\\s+", " "));
    }
    listener.accept(
        "["
            + SEVERITY_LETTERS.charAt(Math.min(severity.value, Severity.kVERBOSE.value))
            + "] "
            + message);
  }

  /** Keeps the last errors, as those are nearest to the failure. */
  private synchronized void remember(String error) {
    errors.removeIf(earlier -> earlier.contains(HARMLESS));
    if (errors.isEmpty() || !error.contains(HARMLESS)) {
      errors.addLast(error);
    }
    if (errors.size() > MAX_KEPT_ERRORS) {
      errors.removeFirst();
    }
  }

  /** Forgets and returns the errors so far. */
  synchronized String takeErrors() {
    String all = String.join(" ", errors);
    errors.clear();
    return all;
  }

  /** The error for a call that returned null or false. */
  static NadirException failure(String action) {
    String reason = get().takeErrors();
    return new NadirException(
        "TensorRT failed while "
            + action
            + ": "
            + (reason.isEmpty() ? "it gave no reason" : reason));
  }
}
