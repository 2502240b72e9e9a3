package dev.nadir.server.jobs;

/** A request that cannot be met, with the HTTP status that says why. */
public final class Problem extends RuntimeException {
  private static final long serialVersionUID = 1;
  private final int status;

  /** {@code detail} is in words for the user. */
  public Problem(int status, String detail) {
    super(detail);
    this.status = status;
  }

  public int status() {
    return status;
  }
}
