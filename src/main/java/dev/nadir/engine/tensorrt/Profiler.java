package dev.nadir.engine.tensorrt;

import com.sun.jna.Callback;
import com.sun.jna.CallbackReference;
import com.sun.jna.Pointer;
import com.sun.jna.Structure;
import java.lang.ref.Reference;
import java.util.List;
import java.util.function.ObjDoubleConsumer;
import org.bytedeco.javacpp.LongPointer;
import org.bytedeco.tensorrt.nvinfer.IProfiler;

/**
 * Makes an {@code IProfiler}, through which TensorRT reports each layer's time. JavaCPP's binding
 * cannot be subclassed, so the C++ object is laid out by hand, in words. The first points to the
 * rest, which are a virtual table of callbacks made with Java Native Access (JNA).
 *
 * <p>The native image's metadata names the nested types, so keep their names.
 */
final class Profiler {
  /** {@code reportLayerTime}, as C sees it. */
  public interface Report extends Callback {
    void invoke(Pointer self, Pointer name, float ms);
  }

  /** {@code getAPILanguage} of TensorRT 11, for which 0 means C++. */
  public interface Language extends Callback {
    int invoke(Pointer self);
  }

  /** {@code getInterfaceInfo} of TensorRT 11. */
  public interface Describe extends Callback {
    Info invoke(Pointer self);
  }

  /** The name and version of the interface that an object has. */
  @Structure.FieldOrder({"kind", "major", "minor"})
  public static final class Info extends Structure implements Structure.ByValue {
    public String kind = "IProfiler";
    public int major = 1;
    public int minor;
  }

  private static final Info INFO = new Info();

  private Profiler() {}

  /**
   * A profiler that passes each layer's name and milliseconds to {@code layers}. It is the last
   * thing that {@code scope} frees.
   */
  static IProfiler reportingTo(ObjDoubleConsumer<String> layers, NativeScope scope) {
    Report report =
        new Report() {
          @Override
          public void invoke(Pointer self, Pointer name, float ms) {
            layers.accept(name.getString(0, "UTF-8"), ms);
          }
        };
    Language language =
        new Language() {
          @Override
          public int invoke(Pointer self) {
            return 0;
          }
        };
    Describe describe =
        new Describe() {
          @Override
          public Info invoke(Pointer self) {
            INFO.write();
            return INFO;
          }
        };
    // In TensorRT 11, the destructor's two slots come before the report. Neither is ever called.
    List<Callback> methods =
        NvidiaLibraries.builtForTensorRtMajor() == 10
            ? List.of(report)
            : List.of(language, describe, language, language, report);
    LongPointer words = new LongPointer(1L + methods.size());
    words.put(0, words.address() + Long.BYTES);
    for (int slot = 0; slot < methods.size(); slot++) {
      words.put(
          1L + slot, Pointer.nativeValue(CallbackReference.getFunctionPointer(methods.get(slot))));
    }
    scope.onCloseLast(
        () -> {
          try {
            words.close();
          } finally {
            Reference.reachabilityFence(methods);
          }
        });
    return new IProfiler(words);
  }
}
