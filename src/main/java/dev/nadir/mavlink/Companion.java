package dev.nadir.mavlink;

import dev.nadir.mavlink.link.LinkAddress;
import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.message.Setting;
import dev.nadir.system.WorkerPool;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Nadir as a component on a MAVLink network. It sends heartbeats and, on the aircraft, asks for the
 * pose and keeps the clocks in step. The only command that it sends sets the rate of a message.
 * Thread-safe; its creator closes it.
 */
public final class Companion implements AutoCloseable {
  /** The lowest cap that leaves room for the longest packet beside a heartbeat. */
  public static final int MIN_BYTES_PER_SECOND = 250;

  /** The part of the cap that only heartbeats, clocks and requests may use. */
  private static final int RESERVED_BYTES = 50;

  private static final long TICK_NS = 50_000_000;
  private static final int CHECK_EVERY_S = 5;
  private static final int POSE_RATE_HZ = 20;
  private static final int SET_MESSAGE_INTERVAL = 511;

  // ArduPilot before 4.0 takes rates only for groups of messages. These hold the position and the
  // attitude.
  private static final List<Integer> POSE_GROUPS = List.of(6, 10);

  /** Where this Nadir runs. Each has its own component id. */
  public enum Role {
    AIRCRAFT(191),
    GROUND(192);

    private final int component;

    Role(int component) {
      this.component = component;
    }
  }

  /** Who sends a message, and in which version. */
  record Identity(int system, int component, boolean speaksVersion1) {}

  private record Outgoing(MessageType type, ByteBuffer payload) {}

  private final LinkAddress address;
  private final Role role;
  private final Consumer<Note> warnings;
  private final Packets packets;
  private final Connection connection;
  private final Autopilot autopilot = new Autopilot();
  private final Queue<Outgoing> essentials = new ConcurrentLinkedQueue<>();
  private final List<Consumer<Received>> listeners = new CopyOnWriteArrayList<>();
  private final List<Runnable> senders = new CopyOnWriteArrayList<>();
  private final WorkerPool threads = new WorkerPool("mavlink", 2);
  private volatile long timeAskedAtNs;
  private volatile boolean closed;

  /**
   * Starts to connect, and does not wait. All that it sends stays under {@code maxBytesPerSecond}.
   */
  public Companion(
      LinkAddress address,
      Role role,
      @Nullable Signing signing,
      int maxBytesPerSecond,
      Consumer<Note> warnings) {
    this.address = address;
    this.role = role;
    this.warnings = warnings;
    packets = new Packets(signing);
    connection = new Connection(address, packets, maxBytesPerSecond, warnings);
    threads.execute(() -> connection.read(this::receive));
    threads.execute(this::keepSending);
  }

  public Autopilot autopilot() {
    return autopilot;
  }

  /** {@code listener} gets every message from now on, on the link's thread. */
  public void listen(Consumer<Received> listener) {
    listeners.add(listener);
  }

  /** {@code sender} is run many times a second, on one thread, to call {@link #trySend}. */
  public void addSender(Runnable sender) {
    senders.add(sender);
  }

  /** Sends a message if the link is up and the cap allows it now. */
  public boolean trySend(MessageType type, ByteBuffer payload) {
    return connection.send(type, payload, ownIdentity(), RESERVED_BYTES);
  }

  /**
   * It takes the aircraft's system id, so that a ground station shows its messages with that
   * aircraft.
   */
  private Identity ownIdentity() {
    Identity aircraft =
        autopilot.identity().orElse(new Identity(1, 1, /* speaksVersion1= */ false));
    return new Identity(aircraft.system, role.component, aircraft.speaksVersion1);
  }

  private void receive(Received message) {
    long nowNs = System.nanoTime();
    autopilot.add(message, nowNs / 1e9);
    if (message.type() == MessageType.TIMESYNC && role == Role.AIRCRAFT) {
      long theirTime = message.payload().getLong(0);
      long askedAt = message.payload().getLong(8);
      if (theirTime == 0) {
        // An answer that had to wait would be wrong, so it is sent now or never.
        trySend(
            MessageType.TIMESYNC,
            MessageType.TIMESYNC.newPayload().putLong(nowNs).putLong(askedAt));
      } else if (askedAt == timeAskedAtNs) {
        autopilot.addRoundTrip(message, askedAt / 1e9, nowNs / 1e9);
      }
    }
    listeners.forEach(listener -> listener.accept(message));
  }

  private void keepSending() {
    long startNs = System.nanoTime();
    long lastSecond = -1;
    boolean hasAskedForPoses = false;
    while (!closed) {
      long second = (System.nanoTime() - startNs) / 1_000_000_000;
      boolean isCheckDue = second > lastSecond && second > 0 && second % CHECK_EVERY_S == 0;
      if (second > lastSecond && sendHeartbeat()) {
        lastSecond = second;
      }
      Optional<Identity> aircraft = autopilot.identity().filter(known -> role == Role.AIRCRAFT);
      // A reboot, or a ground station, may have set the rates back.
      if (aircraft.isPresent()
          && (!hasAskedForPoses
              || (isCheckDue
                  && autopilot.takeAttitudeCount() < CHECK_EVERY_S * POSE_RATE_HZ / 2))) {
        askForPoses(aircraft.get());
        hasAskedForPoses = true;
      }
      if (isCheckDue) {
        lastSecond = second;
        warnIfSilent();
      }
      while (!essentials.isEmpty()
          && connection.send(
              essentials.element().type,
              essentials.element().payload,
              ownIdentity(),
              RESERVED_BYTES / 2)) {
        essentials.remove();
      }
      if (essentials.isEmpty()) {
        senders.forEach(Runnable::run);
      }
      LockSupport.parkNanos(TICK_NS);
    }
  }

  /**
   * It says: an onboard computer (18) that is no autopilot (8), is active (4), and speaks revision
   * 3.
   */
  private boolean sendHeartbeat() {
    if (!connection.send(
        MessageType.HEARTBEAT,
        MessageType.HEARTBEAT.newPayload().put(4, new byte[] {18, 8, 0, 4, 3}),
        ownIdentity(),
        0)) {
      return false;
    }
    if (role == Role.AIRCRAFT && autopilot.identity().isPresent()) {
      timeAskedAtNs = System.nanoTime();
      connection.send(
          MessageType.TIMESYNC,
          MessageType.TIMESYNC.newPayload().putLong(8, timeAskedAtNs),
          ownIdentity(),
          0);
    }
    return true;
  }

  private void askForPoses(Identity aircraft) {
    essentials.clear();
    for (MessageType type :
        List.of(
            MessageType.GLOBAL_POSITION_INT,
            MessageType.ATTITUDE,
            MessageType.GIMBAL_DEVICE_ATTITUDE_STATUS)) {
      ByteBuffer command =
          MessageType.COMMAND_LONG
              .newPayload()
              .putFloat(0, type.id)
              .putFloat(4, 1e6f / POSE_RATE_HZ)
              .putShort(28, (short) SET_MESSAGE_INTERVAL);
      essentials.add(
          new Outgoing(
              MessageType.COMMAND_LONG,
              command.put(30, (byte) aircraft.system).put(31, (byte) aircraft.component)));
    }
    for (int group : POSE_GROUPS) {
      ByteBuffer request =
          MessageType.REQUEST_DATA_STREAM
              .newPayload()
              .putShort((short) POSE_RATE_HZ)
              .put(new byte[] {(byte) aircraft.system, (byte) aircraft.component, (byte) group, 1});
      essentials.add(new Outgoing(MessageType.REQUEST_DATA_STREAM, request));
    }
  }

  private void warnIfSilent() {
    if (role == Role.AIRCRAFT
        && System.nanoTime() / 1e9 - autopilot.lastPositionS() > CHECK_EVERY_S) {
      Message cause =
          packets.refusedSignatures() > 0
              ? Message.of("its packets are not signed with the key in ", Setting.MAVLINK_KEY)
              : Message.of(
                  autopilot.identity().isPresent()
                      ? "the autopilot sends no position"
                      : "no autopilot is heard; check the address, and a serial port's baud rate");
      warnings.accept(Note.of(Note.Kind.TELEMETRY, address.text(), ": ", cause));
    }
  }

  @Override
  public void close() {
    closed = true;
    connection.close();
    threads.close();
  }
}
