"""Run by QGIS's own Python: load a project, print what it holds as JSON, and render one of its groups.

Usage: python3 load_in_qgis.py PROJECT GROUP_NUMBER PICTURE
"""

import json
import os
import sys

if __name__ == "__main__":
    from qgis.core import QgsApplication, QgsMapRendererSequentialJob, QgsMapSettings, QgsProject
    from qgis.PyQt.QtCore import QSize

    application = QgsApplication([], False)
    application.initQgis()
    project = QgsProject.instance()
    project.read(sys.argv[1])
    tree = project.layerTreeRoot()
    group = tree.findGroup("Layers").children()[0].children()[int(sys.argv[2])]
    group.setItemVisibilityChecked(True)
    settings = QgsMapSettings()
    settings.setLayers(tree.checkedLayers())
    settings.setDestinationCrs(project.crs())
    settings.setOutputSize(QSize(900, 900))
    settings.setExtent(group.findLayers()[-1].layer().extent())
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(sys.argv[3])
    layers = {
        layer.name(): {"valid": layer.isValid(), "crs": layer.crs().authid(), "source": layer.source()}
        | {"renderer": layer.renderer() and layer.renderer().type()}
        | {"label": getattr(layer, "labeling", bool)() and layer.labeling().settings().fieldName}
        for layer in project.mapLayers().values()
    }
    topics = [topic.name() for topic in tree.findGroup("Layers").children()]
    print(json.dumps({"crs": project.crs().authid(), "layers": layers, "topics": topics}), flush=True)
    os._exit(0)  # QGIS 3.22 can crash while it shuts down
