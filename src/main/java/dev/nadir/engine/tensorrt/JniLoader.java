package dev.nadir.engine.tensorrt;

import dev.nadir.files.InputFile;
import dev.nadir.system.Installation;
import dev.nadir.system.NativeLibraryLoader;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.bytedeco.javacpp.Loader;

/** Loads NVIDIA's libraries, and JavaCPP's native (JNI) bindings for them, once. */
final class JniLoader {
  /**
   * JavaCPP's classes that Nadir uses, by package. When first used, each would make JavaCPP load
   * all of CUDA, so they are initialised here while its loader is switched off.
   */
  private static final Map<String, String> CLASSES =
      Map.of(
          "org.bytedeco.cuda.global", "cudart",
          "org.bytedeco.cuda.cudart", "CUstream_st CUevent_st CUgraph_st CUgraphExec_st CUhostFn",
          "org.bytedeco.tensorrt.global", "nvinfer nvonnxparser",
          "org.bytedeco.tensorrt.nvinfer",
              "ILogger IRuntime ICudaEngine IExecutionContext IBuilder IBuilderConfig"
                  + " INetworkDefinition IHostMemory ITimingCache Dims64 IOptimizationProfile"
                  + " IProfiler InterfaceInfo",
          "org.bytedeco.tensorrt.nvonnxparser", "IParser IParserError");

  /** The bindings' files in JavaCPP's jars. {@code %s} stands for the platform. */
  private static final List<String> BINDINGS =
      List.of(
          "cuda/%s/libjnicudart.so",
          "tensorrt/%s/libjninvinfer.so", "tensorrt/%s/libjninvonnxparser.so");

  private static boolean loaded;

  private JniLoader() {}

  static synchronized void load(NvidiaLibraries libraries) {
    List<Path> files = new ArrayList<>();
    for (NvidiaLibraries.Library library : libraries.all()) {
      files.add(library.path().orElseThrow(() -> new NoGpuException(library.problem())));
    }
    if (loaded) {
      return;
    }
    try {
      NativeLibraryLoader.loadJavaCpp();
      for (String resource : BINDINGS) {
        Path name = Path.of(resource).getFileName();
        files.add(
            Installation.libraries()
                .map(folder -> folder.resolve(name))
                .orElseGet(() -> unpack(resource)));
      }
      NativeLibraryLoader.runWithoutAutoLoading(
          () -> {
            files.forEach(file -> System.load(file.toString()));
            CLASSES.forEach(JniLoader::initialise);
          });
    } catch (LinkageError e) {
      throw new NoGpuException(
          Remedies.addedTo("NVIDIA's libraries cannot be loaded: " + e.getMessage()), e);
    }
    loaded = true;
  }

  private static Path unpack(String resource) {
    String name = "/org/bytedeco/" + resource.replace("%s", Loader.getPlatform());
    try {
      File file = Loader.cacheResource(JniLoader.class, name);
      if (file == null) {
        throw new NoGpuException(
            "this build of Nadir has no TensorRT bindings for " + Loader.getPlatform(),
            /* cause= */ null);
      }
      return file.toPath();
    } catch (IOException e) {
      throw new NoGpuException(name + " cannot be unpacked: " + InputFile.reason(e), e);
    }
  }

  private static void initialise(String packageName, String classNames) {
    for (String className : classNames.split(" ", -1)) {
      String name = packageName + "." + className;
      try {
        Class.forName(name);
      } catch (ClassNotFoundException e) {
        throw new LinkageError(name + " is not on the class path", e);
      }
    }
  }
}
