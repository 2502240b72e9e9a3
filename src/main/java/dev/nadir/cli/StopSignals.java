package dev.nadir.cli;

import dev.nadir.NadirException;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Turns the first SIGTERM or Ctrl-C into a request to stop, until it is closed. A second one ends
 * the process at once. A shutdown hook would not do, as the other hooks remove unfinished files
 * while it waits.
 */
final class StopSignals implements AutoCloseable {
  private final CompletableFuture<Void> received = new CompletableFuture<>();
  private final Map<String, Object> before = new ConcurrentHashMap<>();

  StopSignals() {
    try {
      Class<?> type = Class.forName("sun.misc.SignalHandler");
      Object handler =
          Proxy.newProxyInstance(
              getClass().getClassLoader(),
              new Class<?>[] {type},
              (proxy, method, arguments) -> {
                close();
                return received.complete(null);
              });
      for (String name : List.of("TERM", "INT")) {
        before.put(name, handle(name, handler));
      }
    } catch (ReflectiveOperationException e) {
      throw new NadirException("this Java runtime lacks the module jdk.unsupported", e);
    }
  }

  /** By reflection, as javac warns of any use of the class. */
  private static Object handle(String name, Object handler) throws ReflectiveOperationException {
    Class<?> signal = Class.forName("sun.misc.Signal");
    return signal
        .getMethod("handle", signal, Class.forName("sun.misc.SignalHandler"))
        .invoke(null, signal.getConstructor(String.class).newInstance(name), handler);
  }

  /** Runs {@code stop} at the signal, or now if it has come. */
  @SuppressWarnings("FutureReturnValueIgnored")
  void onStop(Runnable stop) {
    received.thenRun(stop);
  }

  @Override
  public void close() {
    try {
      for (Map.Entry<String, Object> entry : before.entrySet()) {
        handle(entry.getKey(), entry.getValue());
      }
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }
}
