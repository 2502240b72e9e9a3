package dev.nadir.server;

import dev.nadir.message.Vocabulary;
import dev.nadir.server.access.TlsFiles;
import dev.nadir.server.jobs.ModelPool;
import dev.nadir.server.live.LiveView;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The objects that the command hands to the server, which cannot travel as configuration. The
 * command owns them, and closes the models after the server has stopped.
 *
 * @param models the default model and the options that hold for every image
 * @param liveView the view of a live source, if the server shows one
 * @param tls the certificate, if the server is to speak HTTPS
 * @param optionVocabulary how the command spells the server's own options
 * @param whileUp is called once the server listens. The server stops when it returns.
 */
public record ServerInputs(
    ModelPool models,
    Optional<LiveView> liveView,
    Optional<TlsFiles> tls,
    Vocabulary optionVocabulary,
    Consumer<Address> whileUp) {
  /**
   * Where a running server can be reached.
   *
   * @param urls the page's addresses, the likeliest to work first, with the token in them if one is
   *     needed
   * @param token null on a loopback address, where none is needed
   */
  public record Address(List<String> urls, @Nullable String token) {}
}
