package dev.nadir.pipeline;

import dev.nadir.engine.Engine;
import java.util.ArrayDeque;
import java.util.Deque;

/** Keeps the workspaces of finished images for the next ones. Thread-safe. */
final class WorkspacePool {
  /** Idle workspaces may hold one part in this many of the heap. */
  private static final int HEAP_PARTS = 16;

  private final Engine engine;
  private final int passesAtOnce;
  private final int threads;
  private final Deque<Workspace> idle = new ArrayDeque<>();

  /** {@code passesAtOnce} is how many views of tiles can be read, or in the engine, at a time. */
  WorkspacePool(Engine engine, int passesAtOnce, int threads) {
    this.passesAtOnce = passesAtOnce;
    this.engine = engine;
    this.threads = threads;
  }

  /** A workspace for one image's use, until it is given back. */
  Workspace take(ImageJob job) {
    Workspace.Shape shape = Workspace.Shape.of(job);
    Workspace previous;
    synchronized (this) {
      previous =
          idle.stream()
              .filter(workspace -> workspace.shape.equals(shape))
              .findFirst()
              .orElse(idle.peek());
      idle.remove(previous);
    }
    if (previous != null && previous.shape.equals(shape)) {
      return previous;
    }
    return new Workspace(job, engine, passesAtOnce, threads, previous);
  }

  synchronized void giveBack(Workspace workspace) {
    if (idle.stream().mapToLong(kept -> kept.bytes).sum() + workspace.bytes
        <= Runtime.getRuntime().maxMemory() / HEAP_PARTS) {
      idle.push(workspace);
    }
  }
}
