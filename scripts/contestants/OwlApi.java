import java.io.BufferedOutputStream;
import java.io.File;
import java.io.PrintStream;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.formats.*;
import org.semanticweb.owlapi.model.*;
import org.semanticweb.owlapi.reasoner.*;

/**
 * "HermiT FILE" and "ELK FILE" print the direct hierarchy. "convert FILE TARGET..." writes each
 * ontology in the syntax of its target's suffix, without its rules, which HermiT and Konclude do not
 * both read.
 */
public class OwlApi {
    public static void main(String[] arguments) throws Exception {
        switch (arguments[0]) {
            case "HermiT" -> classify(new org.semanticweb.HermiT.ReasonerFactory(), load(arguments[1]));
            case "ELK" -> classify(new org.semanticweb.elk.owlapi.ElkReasonerFactory(), load(arguments[1]));
            default -> {
                for (int file = 1; file < arguments.length; file += 2) {
                    convert(load(arguments[file]), new File(arguments[file + 1]));
                }
            }
        }
    }

    static OWLOntology load(String path) throws Exception {
        OWLOntologyManager manager = OWLManager.createOWLOntologyManager();
        manager.getIRIMappers().add((OWLOntologyIRIMapper) iri -> {
            throw new IllegalArgumentException("the import " + iri + " must not be fetched");
        });
        return manager.loadOntologyFromOntologyDocument(new File(path));
    }

    static void convert(OWLOntology ontology, File target) throws Exception {
        ontology.removeAxioms(ontology.axioms(AxiomType.SWRL_RULE).toList());
        OWLDocumentFormat format = switch (target.getName().replaceAll(".*\\.", "")) {
            case "owx" -> new OWLXMLDocumentFormat();
            case "ofn" -> new FunctionalSyntaxDocumentFormat();
            default -> new RDFXMLDocumentFormat();
        };
        ontology.saveOntology(format, IRI.create(target));
    }

    static void classify(OWLReasonerFactory factory, OWLOntology ontology) {
        OWLReasoner reasoner = factory.createReasoner(ontology);
        reasoner.precomputeInferences(InferenceType.CLASS_HIERARCHY);
        PrintStream out = new PrintStream(new BufferedOutputStream(System.out));
        ontology.classesInSignature().forEach(name -> {
            var equal = reasoner.getEquivalentClasses(name).entities();
            var above = reasoner.getSuperClasses(name, true).entities();
            java.util.stream.Stream.concat(equal, above)
                .forEach(other -> out.println(name.getIRI() + "\t" + other.getIRI()));
        });
        out.flush();
        reasoner.dispose();
    }
}
