package dev.nadir;

/**
 * JavaCPP's loader has one switch for the whole JVM, and TensorRT's libraries are loaded with it
 * off. All loading takes turns here.
 */
@Internal
public final class NativeLoading {
  private static final String SWITCH = "org.bytedeco.javacpp.loadLibraries";

  private NativeLoading() {}

  /** Runs code that lets JavaCPP load libraries. */
  public static synchronized void automatic(Runnable loading) {
    loading.run();
  }

  /** Runs code that loads libraries itself, while JavaCPP loads none. */
  public static synchronized void manual(Runnable loading) {
    String before = System.setProperty(SWITCH, "false");
    try {
      loading.run();
    } finally {
      if (before == null) {
        System.clearProperty(SWITCH);
      } else {
        System.setProperty(SWITCH, before);
      }
    }
  }
}
