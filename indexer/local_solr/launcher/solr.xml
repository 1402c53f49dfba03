<?xml version="1.0" encoding="UTF-8"?>
<solr>
  <!-- Read only when the node is given a ZooKeeper. -->
  <solrcloud>
    <str name="host">127.0.0.1</str>
    <int name="hostPort">${hostPort:8983}</int>
    <str name="hostContext">solr</str>
    <int name="zkClientTimeout">10000</int>
    <int name="leaderVoteWait">15000</int>
  </solrcloud>
  <metrics enabled="false"/>
</solr>
