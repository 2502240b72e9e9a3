package dev.nadir.engine.onnxruntime;

import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnxruntime.OnnxJavaType;
import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtLoggingLevel;
import ai.onnxruntime.OrtSession;
import ai.onnxruntime.OrtSession.SessionOptions;
import dev.nadir.BadInputException;
import dev.nadir.NadirException;
import dev.nadir.device.Processor;
import dev.nadir.graph.kernels.KernelRewrite;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.rewrite.UnsignedQdqRewrite;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.kernels.KernelLibrary;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.pixels.SampleType;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * An ONNX Runtime session with the options that must outlive it. Any number of threads may run it;
 * closing twice is harmless.
 */
final class Session implements AutoCloseable {
  private final SessionOptions options;
  private final OrtSession session;
  private boolean closed;

  /** Loads a graph. {@code threads} threads share the work of each run. */
  Session(String source, ModelProto onnx, int threads, Processor processor) {
    this(source, onnx, threads, processor, /* profileFile= */ null);
  }

  /**
   * With a {@code profileFile}, every operator is timed, and the times go to a file whose name
   * starts with that path.
   */
  Session(
      String source,
      ModelProto onnx,
      int threads,
      Processor processor,
      @Nullable Path profileFile) {
    OrtEnvironment environment = environment();
    options = new SessionOptions();
    try {
      options.setIntraOpNumThreads(threads);
      if (profileFile != null) {
        options.enableProfiling(profileFile.toString());
      }
      options.setSessionLogLevel(OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL);
      if (needsWidePrecision(onnx, processor)) {
        options.addConfigEntry("session.x64quantprecision", "1");
      }
      if (KernelRewrite.isUsedBy(onnx)) {
        options.registerCustomOpLibrary(KernelLibrary.file().toString());
      }
      session = environment.createSession(onnx.toByteArray(), options);
    } catch (OrtException e) {
      options.close();
      throw new BadInputException(source, "ONNX Runtime cannot load it: " + reason(e), e);
    }
  }

  /**
   * Whether ONNX Runtime must use its slower INT8 kernels, which cannot overflow. On some
   * processors the fast ones overflow on large weights, and give wrong masks with no error. The
   * slow ones are no faster than FP32.
   */
  static boolean needsWidePrecision(ModelProto onnx, Processor processor) {
    return processor.int8KernelsCanOverflow()
        && UnsignedQdqRewrite.mayOverflowWithoutVnni(new OnnxGraph(onnx));
  }

  /** ONNX Runtime's one environment. Its log is off, because errors also arrive as exceptions. */
  static OrtEnvironment environment() {
    return LazyEnvironment.ENVIRONMENT;
  }

  private static final class LazyEnvironment {
    static final OrtEnvironment ENVIRONMENT =
        OrtEnvironment.getEnvironment(OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL, "nadir");
  }

  /** The first line of ONNX Runtime's message, without its code and the place in its source. */
  static String reason(OrtException e) {
    return String.valueOf(e.getMessage())
        .replaceFirst("^Error code - \\w+ - message: ", "")
        .replaceAll("/\\S+\\.(cc|h):\\d+ [^(]*\\([^)]*\\)( const)? ?", "")
        .lines()
        .findFirst()
        .orElse("");
  }

  OrtSession ortSession() {
    return session;
  }

  String inputName() {
    return session.getInputNames().iterator().next();
  }

  /** A tensor that is a view of a batch's pixels. */
  static OnnxTensor pixelTensor(ByteBuffer bytes, BatchShape batch, SampleFormat format)
      throws OrtException {
    return OnnxTensor.createTensor(
        environment(),
        bytes.duplicate().order(ByteOrder.nativeOrder()),
        new long[] {batch.tiles(), batch.height(), batch.width(), format.bands()},
        format.type() == SampleType.UINT8 ? OnnxJavaType.UINT8 : OnnxJavaType.FLOAT);
  }

  @Override
  public synchronized void close() {
    if (!closed) {
      closed = true;
      try (options) {
        session.close();
      } catch (OrtException e) {
        throw new NadirException("ONNX Runtime failed to close: " + reason(e), e);
      }
    }
  }
}
