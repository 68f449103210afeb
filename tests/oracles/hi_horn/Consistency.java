import java.io.BufferedReader;
import java.io.InputStreamReader;
import org.coode.owlapi.functionalparser.OWLFunctionalSyntaxOWLParser;
import org.semanticweb.HermiT.Configuration;
import org.semanticweb.HermiT.Reasoner;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.io.StringDocumentSource;
import org.semanticweb.owlapi.model.OWLOntology;

/** Reads an ontology from each line, and prints true, false, or why HermiT has no verdict. */
public class Consistency {
    public static void main(String[] arguments) throws Exception {
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
        Configuration configuration = new Configuration();
        configuration.individualTaskTimeout = Long.parseLong(arguments[0]);
        for (String line; (line = input.readLine()) != null; ) {
            OWLOntology ontology = OWLManager.createOWLOntologyManager().createOntology();
            new OWLFunctionalSyntaxOWLParser().parse(new StringDocumentSource(line), ontology);
            try {
                System.out.println(new Reasoner(configuration, ontology).isConsistent());
            } catch (RuntimeException | StackOverflowError | OutOfMemoryError failure) {
                System.out.println(failure.getClass().getSimpleName());
            }
        }
    }
}
