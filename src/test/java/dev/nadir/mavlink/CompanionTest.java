package dev.nadir.mavlink;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.cli.Cli;
import dev.nadir.mavlink.link.LinkAddress;
import dev.nadir.testing.Needs;
import io.dronefleet.mavlink.MavlinkConnection;
import io.dronefleet.mavlink.MavlinkMessage;
import io.dronefleet.mavlink.common.CommandLong;
import io.dronefleet.mavlink.common.GlobalPositionInt;
import io.dronefleet.mavlink.common.MavCmd;
import io.dronefleet.mavlink.common.Timesync;
import io.dronefleet.mavlink.minimal.Heartbeat;
import io.dronefleet.mavlink.minimal.MavAutopilot;
import io.dronefleet.mavlink.minimal.MavType;
import io.dronefleet.mavlink.protocol.MavlinkPacket;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Talks to Nadir as an autopilot, through another MAVLink library. */
class CompanionTest {
  private static final int SYSTEM = 7;

  /**
   * Prints the name of a pseudo-terminal, and then joins its other end to standard input and
   * output.
   */
  private static final String TERMINAL =
      """
      import os, select, sys, tty
      near, far = os.openpty()
      tty.setraw(far)
      print(os.ttyname(far), file=sys.stderr, flush=True)
      while True:
          for ready in select.select([0, near], [], [])[0]:
              os.write(near if ready == 0 else 1, os.read(ready, 999) or sys.exit())
      """;

  @TempDir Path folder;

  private static Companion connect(String address, Signing signing) {
    return new Companion(
        LinkAddress.parse(address), Companion.Role.AIRCRAFT, signing, 500, note -> {});
  }

  private interface Sender {
    void send(Object message) throws IOException;
  }

  /** Flies north, then reboots and flies on, and checks what Nadir says and knows. */
  private static void converse(Companion nadir, MavlinkConnection peer, Sender sender)
      throws Exception {
    Heartbeat heartbeat =
        Heartbeat.builder()
            .autopilot(MavAutopilot.MAV_AUTOPILOT_ARDUPILOTMEGA)
            .mavlinkVersion(3)
            .build();
    Set<Integer> asked = new HashSet<>();
    boolean hasSetClock = false;
    while (!asked.containsAll(List.of(30, 33)) || !hasSetClock) {
      MavlinkMessage<?> message = peer.next();
      assertThat(message.getOriginComponentId()).isEqualTo(191);
      if (message.getPayload() instanceof Heartbeat own) {
        assertThat(own.type().entry()).isEqualTo(MavType.MAV_TYPE_ONBOARD_CONTROLLER);
        sender.send(heartbeat);
      } else if (message.getPayload() instanceof CommandLong command) {
        assertThat(command.command().entry()).isEqualTo(MavCmd.MAV_CMD_SET_MESSAGE_INTERVAL);
        assertThat(List.of(message.getOriginSystemId(), command.targetSystem()))
            .containsOnly(SYSTEM);
        asked.add((int) command.param1());
      }
      hasSetClock |= message.getPayload() instanceof Timesync;
    }
    for (long bootMs : List.of(900_000L, 3_000L)) {
      int latitude = (int) (470_000_000 + bootMs);
      for (int step = 0; step < 2; step++) {
        sender.send(
            GlobalPositionInt.builder()
                .timeBootMs(bootMs + 200 * step)
                .lat(latitude + 200 * step)
                .lon(80_000_000)
                .relativeAlt(50_000)
                .build());
        sender.send(
            io.dronefleet.mavlink.common.Attitude.builder()
                .timeBootMs(bootMs + 200 * step)
                .yaw(1)
                .build());
      }
      double sentS = System.nanoTime() / 1e9;
      Cli.waitUntil(
          () ->
              DoubleStream.iterate(
                      sentS, timeS -> timeS < System.nanoTime() / 1e9, timeS -> timeS + 0.05)
                  .mapToObj(timeS -> nadir.autopilot().poseAt(timeS - 0.1, null))
                  .anyMatch(
                      pose ->
                          pose.camera() != null
                              && Math.abs(pose.position().latitude() * 1e7 - latitude - 100) < 90
                              && Math.abs(pose.camera().headingDeg() - Math.toDegrees(1)) < 1e-3));
    }
  }

  @Test
  @Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void overUdpWithSignaturesAndWithinItsCap() throws Exception {
    byte[] key =
        MessageDigest.getInstance("SHA-256").digest("open sesame".getBytes(StandardCharsets.UTF_8));
    NavigableMap<Long, Integer> bytesByArrivalNs = new TreeMap<>();
    try (DatagramSocket socket = new DatagramSocket(0, InetAddress.getLoopbackAddress());
        Companion nadir =
            connect(
                "udpout://127.0.0.1:" + socket.getLocalPort(),
                Signing.fromFile(Files.writeString(folder.resolve("key"), "open sesame\n")))) {
      DatagramPacket received = new DatagramPacket(new byte[300], 300);
      InputStream datagrams =
          new InputStream() {
            private int position = Integer.MAX_VALUE;

            @Override
            public int read(byte[] bytes, int offset, int length) throws IOException {
              bytes[offset] = (byte) read();
              return 1;
            }

            @Override
            public int read() throws IOException {
              if (position >= received.getLength()) {
                socket.receive(received);
                position = 0;
                bytesByArrivalNs.put(System.nanoTime(), received.getLength());
                assertThat(
                        MavlinkPacket.fromV2Bytes(
                                Arrays.copyOf(received.getData(), received.getLength()))
                            .validateSignature(key))
                    .isTrue();
              }
              return received.getData()[position++] & 0xff;
            }
          };
      ByteArrayOutputStream packet = new ByteArrayOutputStream();
      MavlinkConnection peer = MavlinkConnection.create(datagrams, packet);
      AtomicLong ticks = new AtomicLong(1);
      long startNs = System.nanoTime();
      nadir.addSender(
          () ->
              nadir.trySend(
                  MessageType.NAMED_VALUE_FLOAT,
                  MessageType.NAMED_VALUE_FLOAT.newPayload().put(17, (byte) 'x')));
      converse(
          nadir,
          peer,
          message -> {
            packet.reset();
            peer.send2(SYSTEM, 1, message, 0, ticks.incrementAndGet(), key);
            socket.send(
                new DatagramPacket(
                    packet.toByteArray(), packet.size(), received.getSocketAddress()));
          });
      int total = bytesByArrivalNs.values().stream().mapToInt(Integer::intValue).sum();
      assertThat(total)
          .isBetween(
              400, 500 * (int) Math.ceil((bytesByArrivalNs.lastKey() - startNs) / 1e9 + 0.1));
    }
  }

  @Test
  @Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void overAPseudoTerminalInVersionOne() throws Exception {
    Process terminal = new ProcessBuilder(Needs.program("python3"), "-c", TERMINAL).start();
    try (Companion nadir = connect(terminal.errorReader().readLine() + ":921600", null)) {
      MavlinkConnection peer =
          MavlinkConnection.create(terminal.getInputStream(), terminal.getOutputStream());
      converse(nadir, peer, message -> peer.send1(SYSTEM, 1, message));
    } finally {
      terminal.destroy();
    }
  }

  @Test
  @Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void overTcpAlsoAfterTheLinkWasLost() throws Exception {
    try (ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        Companion nadir = connect("tcp:127.0.0.1:" + server.getLocalPort(), null)) {
      server.accept().close();
      try (Socket socket = server.accept()) {
        MavlinkConnection peer =
            MavlinkConnection.create(socket.getInputStream(), socket.getOutputStream());
        converse(nadir, peer, message -> peer.send2(SYSTEM, 1, message));
      }
    }
  }
}
