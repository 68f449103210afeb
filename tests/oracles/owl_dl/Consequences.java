import java.io.BufferedReader;
import java.io.InputStreamReader;
import openllet.owlapi.OpenlletReasonerFactory;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.formats.FunctionalSyntaxDocumentFormat;
import org.semanticweb.owlapi.io.StringDocumentSource;
import org.semanticweb.owlapi.model.*;
import org.semanticweb.owlapi.reasoner.OWLReasoner;

/** Reads an ontology from each line. Prints Openllet's classes and data values, then a full stop. */
public class Consequences {
    public static void main(String[] arguments) throws Exception {
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
        for (String line; (line = input.readLine()) != null; ) {
            var format = new FunctionalSyntaxDocumentFormat();
            OWLOntology ontology = OWLManager.createOWLOntologyManager()
                .loadOntologyFromOntologyDocument(new StringDocumentSource(line, "urn:case", format, null));
            OWLReasoner reasoner = OpenlletReasonerFactory.getInstance().createReasoner(ontology);
            ontology.individualsInSignature().forEach(name -> {
                reasoner.types(name).forEach(type -> print(name, "a", type.getIRI().getShortForm(), ""));
                ontology.dataPropertiesInSignature().forEach(property ->
                    reasoner.dataPropertyValues(name, property).forEach(value -> print(
                        name,
                        property.getIRI().getShortForm(),
                        value.getLiteral(),
                        value.getDatatype().getIRI().getShortForm())));
            });
            System.out.println(".");
        }
    }

    static void print(OWLNamedIndividual name, String predicate, String value, String datatype) {
        System.out.println(String.join("\t", name.getIRI().getShortForm(), predicate, value, datatype));
    }
}
