import org.apache.solr.embedded.JettyConfig;
import org.apache.solr.embedded.JettySolrRunner;

/** Runs one Solr node, which listens on loopback alone. Arguments: its home and its port. */
public class LocalSolr {
  public static void main(String[] arguments) throws Exception {
    JettyConfig config =
        JettyConfig.builder().setPort(Integer.parseInt(arguments[1])).stopAtShutdown(false).build();
    JettySolrRunner solr = new JettySolrRunner(arguments[0], config);
    Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(solr)));
    try {
      solr.start();
    } catch (Exception error) {
      error.printStackTrace();
      Runtime.getRuntime().halt(1);
    }
    Thread.currentThread().join();
  }

  /** Closing the cores commits what they hold. */
  private static void stop(JettySolrRunner solr) {
    try {
      solr.stop();
    } catch (Exception error) {
      error.printStackTrace();
    }
  }
}
